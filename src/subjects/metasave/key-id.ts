import { createHash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import type { Hex } from '../../chain/chain'
import type { Route } from './record'

const recent = new LRUCache<string, bigint>({ maxSize: 2 ** 20, sizeCalculation: (_, name) => name.length + 100 })

/** Stands for a game's key in indexes. It is stored, so the formula must never change. */
export function keyIdOf(game: number, isPlayer: boolean, route: Route, key: Hex): bigint {
  const name = `${game} ${isPlayer ? 'PLAYER' : 'WORLD'} ${route} ${key}`
  let id = recent.get(name)
  if (id === undefined) recent.set(name, (id = createHash('sha256').update(name).digest().readBigInt64BE()))
  return id
}
