import type { Chain, ChangeQuery, Hex, Reading } from '../chain'
import { NoProofs } from '../errors'
import { pagesByKey } from '../values-by-key'

/** What is too big to prove is one value, or a node that holds one. Few keys lie below either. */
const MOST_KEYS = 64

/** What either block has below a path whose proof no node will send, on a node's word. */
export async function* readUnproved(
  chain: Pick<Chain, 'keys' | 'storage'>,
  path: string,
  { prefixes, since, at, keys: named = [] }: ChangeQuery,
): AsyncIterable<Reading> {
  const hole = `0x${path.slice(0, path.length & ~1)}`
  const isBelow = (key: Hex) => key.startsWith(path, 2)
  const keys = new Set(named.filter(isBelow))
  for (const block of since === null ? [at] : [since, at]) {
    for await (const page of chain.keys(hole, block)) {
      if (page.length > MOST_KEYS) throw new NoProofs('The node calls even small proofs too big to send.')
      for (const key of page) if (isBelow(key) && prefixes.some((prefix) => key.startsWith(prefix))) keys.add(key)
    }
  }
  if (keys.size === 0) yield { values: new Map(), hole }
  for await (const { values } of pagesByKey(chain, [...keys], at)) yield { values, hole }
}
