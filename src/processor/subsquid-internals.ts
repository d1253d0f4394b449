// All that the block model takes from what Subsquid's packages keep private. Their versions are pinned for it.
import type { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import type { DataRequest } from '@subsquid/substrate-processor/lib/interfaces/data-request'
import type { TypesBundle } from '../decode/types-bundle'

export { setEmittedContractAddress } from '@subsquid/substrate-data/lib/extension/contracts'
export { setEthereumTransact, setEvmLog } from '@subsquid/substrate-data/lib/extension/evm'
export { setGearProgramId } from '@subsquid/substrate-data/lib/extension/gear'
export { getBlockValidator } from '@subsquid/substrate-data/lib/parsing/validator'
export { DigestItem } from '@subsquid/substrate-data/lib/parsing/validator/types'
export { filterBlockBatch } from '@subsquid/substrate-processor/lib/ds-rpc-filter'
export { Block, BlockHeader, Call, Event, Extrinsic, setUpItems } from '@subsquid/substrate-processor/lib/mapping'
export type { DataRequest }

export interface RangeRequest {
  range: { from: number; to?: number }
  request: DataRequest
}

interface ProcessorInternals {
  getBatchRequests?(): RangeRequest[]
  typesBundle?: TypesBundle
}

/** Its requests, merged by range and within its block range. Null for an object that is no such processor. */
export function settingsOf(processor: SubstrateBatchProcessor) {
  const internals = processor as unknown as ProcessorInternals | null
  if (typeof internals?.getBatchRequests !== 'function') return null
  return { requests: internals.getBatchRequests(), typesBundle: internals.typesBundle }
}
