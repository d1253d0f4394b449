import { TOO_BIG, type Hex } from '../chain'
import { NodeRefusal } from '../errors'
import type { Playhead } from './playhead'
import type { RecordedBlock } from './recording'

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- parameters are whatever JSON the caller sent
export type RpcMethods = Record<string, (...params: any[]) => unknown>

const refusal = (code: number, reason: string) => new NodeRefusal(code, reason, 'The recording')

/** The reading methods of a node, answered from a recording. `hasState` lets a test prune it. */
export function rpcMethods(playhead: Playhead, hasState = (_block: RecordedBlock) => true): RpcMethods {
  const { recording } = playhead
  const find = (hash?: Hex | null) => (hash == null ? playhead.step.best : playhead.find(hash))
  const state = (hash?: Hex | null) => {
    const block = find(hash)
    if (!block) throw refusal(4003, `Client error: UnknownBlock: Header was not found in the database: ${hash}`)
    if (!hasState(block)) throw refusal(4003, `Client error: UnknownBlock: State already discarded for ${hash}`)
    return block
  }
  const value = (block: RecordedBlock, key: Hex) => {
    const stored = recording.storage(block, key)
    if (stored === TOO_BIG) throw refusal(-32008, 'Response is too big')
    return stored
  }
  const hashAt = (height: number | Hex) => playhead.hashAt(Number(height))

  const methods: RpcMethods = {
    rpc_methods: () => ({ version: 1, methods: Object.keys(methods).sort() }),
    system_chain: () => recording.identity.name,
    system_properties: () => recording.identity.properties,
    system_name: () => 'recording',
    system_version: () => 'recording',
    system_health: () => ({ peers: 0, isSyncing: false, shouldHavePeers: false }),
    chain_getFinalizedHead: () => playhead.heads.finalized.hash,
    chain_getBlockHash: (at) =>
      at == null ? playhead.step.best.hash : Array.isArray(at) ? at.map(hashAt) : hashAt(at),
    chain_getHeader: (hash) => find(hash)?.header ?? null,
    chain_getBlock: (hash) => {
      const block = find(hash)
      return block ? { block: { header: block.header, extrinsics: block.extrinsics }, justifications: null } : null
    },
    state_getRuntimeVersion: (hash) => state(hash).runtime.version,
    state_getMetadata: (hash) => state(hash).runtime.metadata,
    state_getStorage: (key, hash) => value(state(hash), key),
    state_getKeysPaged: (prefix, count, after, hash) => recording.keys(state(hash), prefix, after ?? undefined, count),
    state_queryStorageAt: (keys: Hex[], hash) => {
      const block = state(hash)
      return [{ block: block.hash, changes: keys.map((key) => [key, value(block, key)]) }]
    },
  }
  return methods
}
