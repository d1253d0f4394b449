import { Bytes } from 'metasave-indexer/client'
import type { GameKey } from '../../data/manifest'
import { keyExcerpt } from '../../data/selections'
import { gameName, keyName, shownAs } from '../../parts/bytes'
import { keyPath } from '../../parts/links'
import { numberAfter, useMatches, type Finder } from './finder'

const GAMES = `query GamesNamed($named: GameWhereInput, $limit: Int) {
  games(where: $named, orderBy: number_ASC, limit: $limit) { id name }
}`

const KEYS = `query KeysNamed($spelled: GameKeyWhereInput, $limit: Int) {
  gameKeys(where: $spelled, orderBy: id_ASC, limit: $limit) { key route scope game { id name } }
}`

interface Named {
  id: string
  name: string | null
}

/** The words as typed, and as the name that this site would show like them. */
const readingsOf = (words: string) => [...new Set([words, shownAs(words)])]

/** PostgreSQL's text holds no NUL, and every text contains the empty one. */
const textsOf = (words: string) => readingsOf(words).filter((text) => text && !text.includes('\0'))

export const useGameMatches: Finder = ({ words, limit }) => {
  const byName = textsOf(words).map((text) => ({ name_containsInsensitive: text }))
  const named = { OR: [{ id_eq: String(numberAfter('game', words) ?? '') }, ...byName] }
  return useMatches<{ games: Named[] }>(GAMES, { named, limit }, ({ games }) =>
    games.map(({ id, name }) => ({ kind: 'Game', name: gameName(id, name), href: `/games/${id}` })),
  )
}

export const useKeyMatches: Finder = ({ words, limit }) => {
  const isHex = /^0x([\da-f]{2})*$/i.test(words)
  const keys = isHex ? [words.toLowerCase()] : readingsOf(words).map((text) => Bytes.from(text).hex)
  const byText = textsOf(words).map((text) => ({ keyText_containsInsensitive: text }))
  const spelled = { OR: [...keys.map((key) => ({ key_eq: key })), ...byText] }
  return useMatches<{ gameKeys: (GameKey & { game: Named })[] }>(KEYS, { spelled, limit }, ({ gameKeys }) =>
    gameKeys.map(({ key, route, scope, game }) => ({
      kind: scope === 'WORLD' ? 'World key' : 'Player key',
      name: keyName(keyExcerpt(key)),
      where: gameName(game.id, game.name) + (route === 'INTERNAL' ? ', internal' : ''),
      href: keyPath({ game: Number(game.id), route, key: keyExcerpt(key) }) + (scope === 'WORLD' ? '' : '/players'),
    })),
  )
}
