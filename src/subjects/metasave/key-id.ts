import { createHash } from 'node:crypto'
import type { Hex } from '../../chain/chain'
import type { Route } from './record'

const MOST_CACHED = 10_000
const LONGEST_CACHED = 200

/** By game, scope and route, and then by key: one string of them all would take longer to make than to look up. */
const recent = new Map<number, Map<Hex, bigint>>()
let cached = 0

/** Stands for a game's key in indexes. It is stored, so the formula must never change. */
export function keyIdOf(game: number, isPlayer: boolean, route: Route, key: Hex): bigint {
  const place = 4 * game + (isPlayer ? 2 : 0) + (route === 'INTERNAL' ? 1 : 0)
  const known = recent.get(place)?.get(key)
  if (known !== undefined) return known
  const name = `${game} ${isPlayer ? 'PLAYER' : 'WORLD'} ${route} ${key}`
  const id = createHash('sha256').update(name).digest().readBigInt64BE()
  if (key.length > LONGEST_CACHED) return id
  if (++cached % MOST_CACHED === 0) recent.clear()
  recent.set(place, (recent.get(place) ?? new Map<Hex, bigint>()).set(key, id))
  return id
}
