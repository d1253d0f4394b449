import DataLoader from 'dataloader'
import type { Chain, Hex } from '../../chain/chain'
import type { WatchedNode } from '../watched-node'

/** Storage at one block, where reads that are made together go as one call and no key is read twice. */
export function gatheredReads(node: WatchedNode, at: Hex): Pick<Chain, 'storage' | 'keys'> {
  const values = new DataLoader((keys: readonly Hex[]) => node.storage([...keys], at))
  return {
    storage: (keys) => Promise.all(keys.map((key) => values.load(key))),
    keys: (prefix) => node.keys(prefix, at),
  }
}
