import type { Chain, Hex, StoredValue } from './chain'

export async function valuesByKey(chain: Pick<Chain, 'storage'>, keys: Hex[], at: Hex): Promise<Map<Hex, StoredValue>> {
  const values = await chain.storage(keys, at)
  return new Map(keys.map((key, place) => [key, values[place]]))
}
