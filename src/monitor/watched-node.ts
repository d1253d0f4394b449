import type { Chain, ChainIdentity, Heads, Hex } from '../chain/chain'

/** One node, asked directly: no retry and no failover, since its faults are what a monitor is there to show. */
export interface WatchedNode extends Pick<Chain, 'request' | 'storage' | 'keys'> {
  /** Its URL without credentials. */
  readonly label: string
  matches(url: URL): boolean
  /** Undefined while it does not answer. The same object for as long as one connection lasts. */
  readonly live: { identity: ChainIdentity; heads: Heads } | undefined
  onChange: () => void
  close(): void
}

export function bestHash(node: WatchedNode): Promise<Hex> {
  return node.request('chain_getBlockHash')
}
