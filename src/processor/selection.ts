import type { DataHandlerContext, FieldSelection, SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import type { OldSpecsBundle, OldTypesBundle } from '@subsquid/substrate-runtime'
import type { Chain } from '../chain/chain'
import { publicKeyIn } from '../decode/address'
import type { Block } from '../decode/block'
import { UserError } from '../errors'
import { fingerprintOf } from './fingerprint'
import { validatorsOf, versionAfter } from './header-facts'
import { refuseUnserved } from './served'
import { toSquidBlock, type SquidBlock } from './squid-block'
import { storageRpc } from './storage-rpc'
import { settingsOf, type RangeRequest } from './subsquid-internals'

export type { SquidBlock }

export interface Selection {
  /** The heights that the processor asks for (setBlockRange and the requests' ranges), sorted and disjoint. */
  ranges: { from: number; to?: number }[]
  /** Equal for processors that ask for the same. */
  fingerprint: string
  typesBundle?: OldTypesBundle | OldSpecsBundle
  /** What Subsquid's processor would hand its handler for these consecutive blocks; those outside `ranges` are left out. */
  blocksOf(blocks: Block[], chain: Chain): Promise<SquidBlock[]>
}

/** What a processor asks for. Where it would get its blocks from, and its metrics, are ignored. */
export function selectionOf<Selected extends FieldSelection>(processor: SubstrateBatchProcessor<Selected>): Selection {
  const settings = settingsOf(processor)
  if (!settings) throw new UserError('BAD_SQUID', 'The processor is not a SubstrateBatchProcessor.')
  const { typesBundle } = settings
  const requests = settings.requests.map(withContractKeys)
  if (requests.length === 0)
    throw new UserError(
      'BAD_SQUID',
      'The processor asks for no block. Add a request within its block range, such as addEvent or includeAllBlocks.',
    )
  for (const { request } of requests) refuseUnserved(request)
  return {
    ranges: requests.map(({ range: { from, to } }) => (to === undefined ? { from } : { from, to })),
    fingerprint: fingerprintOf(requests, typesBundle),
    typesBundle,
    blocksOf: (blocks, chain) => select(blocks, requests, chain),
  }
}

/** Subsquid compares a contract's address as text, with the lower-case hex of an event. */
function withContractKeys({ range, request }: RangeRequest): RangeRequest {
  if (!request.contractsEvents) return { range, request }
  const contractsEvents = request.contractsEvents.map((each) =>
    each.contractAddress
      ? { ...each, contractAddress: each.contractAddress.map((text) => publicKeyIn(text) ?? text) }
      : each,
  )
  return { range, request: { ...request, contractsEvents } }
}

type ChainHandle = DataHandlerContext<unknown, FieldSelection>['_chain']

/** The handler context's `_chain`. Its client has `call` and `batchCall`. */
export function chainHandleOf(chain: Chain): ChainHandle {
  const rpc = storageRpc(chain)
  return { rpc, client: rpc } as unknown as ChainHandle
}

async function select(blocks: Block[], requests: RangeRequest[], chain: Chain): Promise<SquidBlock[]> {
  const asked = blocks.flatMap((block, place) => {
    const found = requests.find(({ range }) => range.from <= block.height && block.height <= (range.to ?? Infinity))
    return found ? [{ block, next: blocks.at(place + 1), request: found.request }] : []
  })
  const wantsValidator = requests[0].request.fields?.block?.validator
  const [versions, validators] = await Promise.all([
    Promise.all(asked.map(({ block, next }) => versionAfter(block, next, chain))),
    validatorsOf(wantsValidator ? asked.map(({ block }) => block) : []),
  ])
  return asked.map(({ block, request }, place) =>
    toSquidBlock(block, request, chain, { version: versions[place], validator: validators[place] }),
  )
}
