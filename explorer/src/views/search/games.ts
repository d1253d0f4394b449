import { Bytes } from 'metasave-indexer/client'
import type { GameKey } from '../../data/manifest'
import { keyExcerpt } from '../../data/selections'
import { gameName, keyName } from '../../parts/bytes'
import { keyPath } from '../../parts/links'
import { numberAfter, useMatches, type Finder } from './finder'

const GAMES = `query GamesNamed($id: String, $words: String, $limit: Int) {
  games(where: { OR: [{ id_eq: $id }, { name_containsInsensitive: $words }] }, orderBy: number_ASC, limit: $limit) { id name }
}`

const KEYS = `query KeysNamed($words: String, $bytes: Bytes, $limit: Int) {
  gameKeys(where: { OR: [{ keyText_containsInsensitive: $words }, { key_eq: $bytes }] }, orderBy: id_ASC, limit: $limit) {
    key route scope game { id name }
  }
}`

interface Named {
  id: string
  name: string | null
}

export const useGameMatches: Finder = ({ words, limit }) =>
  useMatches<{ games: Named[] }>(
    GAMES,
    { id: String(numberAfter('game', words) ?? words), words, limit },
    ({ games }) => games.map(({ id, name }) => ({ kind: 'Game', name: gameName(id, name), href: `/games/${id}` })),
  )

export const useKeyMatches: Finder = ({ words, limit }) => {
  const bytes = /^0x([\da-f]{2})*$/i.test(words) ? words.toLowerCase() : Bytes.from(words).hex
  return useMatches<{ gameKeys: (GameKey & { game: Named })[] }>(KEYS, { words, bytes, limit }, ({ gameKeys }) =>
    gameKeys.map(({ key, route, scope, game }) => ({
      kind: scope === 'WORLD' ? 'World key' : 'Player key',
      name: keyName(keyExcerpt(key)),
      where: gameName(game.id, game.name) + (route === 'INTERNAL' ? ', internal' : ''),
      href: keyPath({ game: Number(game.id), route, key: keyExcerpt(key) }) + (scope === 'WORLD' ? '' : '/players'),
    })),
  )
}
