import { LRUCache } from 'lru-cache'
import type { manifests } from 'metasave-indexer/client'
import type { Sql } from '../../store/sql'

export type Manifest = manifests.Manifest

/** A row of `store.manifests`. */
export interface Version {
  game: number
  height: number
  digest: string
}

/** Few enough that taking them in holds up no other work, however large each is. */
const MANIFESTS_AT_ONCE = 32

/** By the digest of their bytes, so neither a fork nor another database can make one stale. */
const known = new LRUCache<string, Manifest>({
  maxSize: 16 * 2 ** 20,
  sizeCalculation: (manifest) => JSON.stringify(manifest).length + 1000,
})

/** SQL for the `Version` that holds for a game at the end of a block, as JSON. Null where there is none. */
export const versionAt = (game: string, height: string) => `(
  select json_build_object('game', m.game, 'height', m.height, 'digest', m.digest) from store.manifests m
  where m.game = ${game} and m.height = (select store.manifest_height(${game}, ${height}))
)`

/** For each game and height, in their order. */
export async function versionsAt(sql: Sql, places: { game: number; height: number }[]): Promise<(Version | null)[]> {
  const rows = await sql.prepared<{ version: Version | null }>(
    `select ${versionAt('asked.game', 'asked.height')} as version
     from unnest($1::bigint[], $2::integer[]) with ordinality asked (game, height, place) order by place`,
    [places.map(({ game }) => game), places.map(({ height }) => height)],
  )
  return rows.map(({ version }) => version)
}

/** Each distinct manifest with its digest. Outside a snapshot, one that a fork has undone meanwhile may be missing. */
export async function* manifestsOf(sql: Sql, versions: Version[]): AsyncGenerator<[digest: string, Manifest]> {
  const unknown: Version[] = []
  for (const [digest, version] of new Map(versions.map((each) => [each.digest, each]))) {
    const manifest = known.get(digest)
    if (manifest) yield [digest, manifest]
    else unknown.push(version)
  }
  while (unknown.length > 0) {
    const rows = await sql.prepared<Manifest & { digest: string }>(
      `select digest, name, description, keys, problem
       from json_to_recordset($1) asked (game bigint, height integer, digest text)
       cross join lateral (
         select name, description, keys, problem from store.manifests
         where game = asked.game and height = asked.height and digest = asked.digest limit 1
       ) m`,
      [JSON.stringify(unknown.splice(0, MANIFESTS_AT_ONCE))],
    )
    for (const { digest, ...manifest } of rows) {
      known.set(digest, manifest)
      yield [digest, manifest]
    }
  }
}

/**
 * The game's manifest at the end of that block, or else the configuration's. One with a problem counts as none.
 * Equal bytes give the same object, which must not be changed.
 */
export async function manifestAt(sql: Sql, game: number, height: number): Promise<Manifest | null> {
  for (;;) {
    const [version] = await versionsAt(sql, [{ game, height }])
    if (!version) return null
    for await (const [, manifest] of manifestsOf(sql, [version])) return manifest
  }
}

/** The configuration's manifests, of these games or of all. */
export function readStandIns(sql: Sql, games: number[] | null): Promise<(Manifest & { game: number })[]> {
  return sql.prepared(
    `select game::float8, name, description, keys, problem from store.manifests
     where height = -1 and keys is not null and ($1::bigint[] is null or game = any($1)) order by game`,
    [games],
  )
}

/** Why the manifest that the chain holds at the end of that block counts as none, if it holds one and it does. */
export async function manifestProblemAt(sql: Sql, game: number, height: number): Promise<string | null> {
  const [row] = await sql.prepared<{ problem: string | null }>(
    'select problem from store.manifests where game = $1 and height <= $2 order by height desc limit 1',
    [game, height],
  )
  return row?.problem ?? null
}
