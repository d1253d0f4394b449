import type { Chain, Hex, Reading, StoredValue } from './chain'
import { Pager, type Page } from './pager'

type Storage = Pick<Chain, 'storage'>

export async function valuesByKey(
  chain: Storage,
  keys: Hex[],
  at: Hex,
  isOnePage = false,
): Promise<Map<Hex, StoredValue>> {
  const values = await chain.storage(keys, at, isOnePage)
  return new Map(keys.map((key, place) => [key, values[place]]))
}

/** The same in pages of a bounded size. Reads of like keys share a `pager`. */
export function pagesByKey(chain: Storage, keys: Hex[], at: Hex, pager = new Pager()): AsyncIterable<Reading> {
  return pager.read(keys, async (part): Promise<Reading & Page> => {
    const values = await valuesByKey(chain, part, at, true)
    return { values, digits: digitsIn({ values }) }
  })
}

/** All that is stored under a prefix, but for the keys that are `known`. */
export async function* pagesUnder(
  chain: Storage & Pick<Chain, 'keys'>,
  prefix: Hex,
  at: Hex,
  known?: ReadonlySet<Hex>,
): AsyncIterable<Reading> {
  const pager = new Pager()
  for await (const keys of chain.keys(prefix, at))
    yield* pagesByKey(chain, known ? keys.filter((key) => !known.has(key)) : keys, at, pager)
}

export function digitsIn({ values }: Reading): number {
  let digits = 0
  for (const [key, value] of values) digits += key.length + (typeof value === 'string' ? value.length : 0)
  return digits
}
