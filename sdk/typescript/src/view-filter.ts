import { Bytes } from './bytes'
import { MANIFEST_KEY } from './manifest/format'
import type { Filter, Place } from './types'

const KEY = Bytes.from(MANIFEST_KEY)

export const isManifest = ({ player, route, key }: Place) => player === null && route === 'INTERNAL' && KEY.equals(key)

/** The games whose entries a filter can match. Undefined: any. */
export function gamesOf({ games, anyOf }: Filter): number[] | undefined {
  if (games) return games
  const branches = anyOf?.map(gamesOf)
  return branches?.every(Boolean) ? [...new Set(branches.flatMap((branch) => branch!))] : undefined
}

/** What a view asks the feed for: its own entries and their games' manifests, which so arrive in the chain's order. */
export function withManifests(filter: Filter): Filter {
  const games = gamesOf(filter)
  // The server follows a plain filter more cheaply than alternatives.
  if ((games ?? [null]).every((game) => coversManifest(filter, game))) return filter
  const manifests: Filter = { scope: 'WORLD', route: 'INTERNAL', keys: [MANIFEST_KEY] }
  return { games, anyOf: [{ ...filter, games: undefined }, manifests] }
}

/** Whether the game's manifest is itself among the entries that a filter matches. Null: whatever the game. */
export function coversManifest(filter: Filter, game: number | null): boolean {
  const { games, scope, players, route, keys, keyPrefix, anyOf } = filter
  const start = Bytes.from(keyPrefix ?? '')
  return (
    !players &&
    scope !== 'PLAYER' &&
    route !== 'EXTERNAL' &&
    start.equals(KEY.bytes.subarray(0, start.size)) &&
    (games?.some((each) => Number(each) === game) ?? true) &&
    (keys?.some((key) => KEY.equals(key)) ?? true) &&
    (anyOf?.some((branch) => coversManifest(branch, game)) ?? true)
  )
}
