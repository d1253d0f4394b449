import DataLoader from 'dataloader'
import type { Hex } from '../../../chain/chain'
import { UserError } from '../../../errors'
import { Blob } from '../../../feed/blob'
import type { Route } from '../../../feed/change'
import type { Context } from '../../../graphql/context'
import type { Sql } from '../../../store/sql'
import type { Entry } from './types'

/** One game's world, or one player's data in one game or in all. */
export interface SaveQuery {
  player: string | null
  game?: number | null
  route?: Route | null
  keys?: Hex[] | null
  /** Left out: the best block. */
  height?: number
}

interface Row {
  n: number
  game: string
  route: Route
  key: Buffer
  /** Null where it would take its query past the limit on bytes. */
  value: Buffer | null
  author: string | null
  height: number
  hash: Hex
  time: number | null
  finalized: boolean
}

const QUERIES_AT_ONCE = 100

const statementFor = (owner: string) => `
  select wanted.n, found.* from json_to_recordset($1)
    wanted (n integer, player text, game bigint, route store.route, keys bytea[], height integer)
  cross join lateral (
    select e.game, e.route, e.key, c.author, c.height, b.hash, (extract(epoch from b.time) * 1000)::float8 as time,
      c.height <= (select finalized_height from store.chain) as finalized,
      case when sum(octet_length(c.value)) over () <= $2 then c.value end as value
    from store.entries e
    cross join lateral (
      select value, author, height from store.changes
      where entry = e.id and height <= coalesce(wanted.height, 2147483647) order by height desc, position desc limit 1
    ) c
    cross join lateral (select hash, time from store.blocks where height = c.height limit 1) b
    where ${owner} and c.value is not null
      and (wanted.route is null or e.route = wanted.route) and (wanted.keys is null or e.key = any(wanted.keys))
  ) found`

const OF_WORLDS = statementFor('e.player is null and e.game = wanted.game')
const OF_PLAYERS = statementFor('e.player = wanted.player and (wanted.game is null or e.game = wanted.game)')

const inOrder = (a: Entry, b: Entry) =>
  a.game - b.game || (a.route === b.route ? Buffer.compare(a.key.bytes, b.key.bytes) : a.route < b.route ? -1 : 1)

/** For queries that are all of worlds or all of players. Null for one whose values are more than `maxBytes`. */
async function readTogether(sql: Sql, queries: readonly SaveQuery[], maxBytes: number): Promise<(Entry[] | null)[]> {
  const wanted = queries.map((query, n) => ({ ...query, n, keys: query.keys?.map((key) => `\\${key.slice(1)}`) }))
  const rows = await sql.prepared<Row>(queries[0].player ? OF_PLAYERS : OF_WORLDS, [JSON.stringify(wanted), maxBytes])
  const saves: (Entry[] | null)[] = queries.map(() => [])
  for (const { n, game, route, key, value, author, height, hash, time, finalized } of rows) {
    if (!value) saves[n] = null
    else {
      const updatedAt = { height, hash, time: time === null ? null : new Date(time), finalized }
      saves[n]!.push({
        game: Number(game),
        player: queries[n].player,
        route,
        key: new Blob(key),
        value: new Blob(value),
        updatedAt,
        author,
      })
    }
  }
  return saves.map((save) => save && save.sort(inOrder))
}

/** By game, route and key. `bytesRead` is what the same answer holds already. */
export async function readSave({ limits }: Context, sql: Sql, query: SaveQuery, bytesRead = 0): Promise<Entry[]> {
  const [save] = await readTogether(sql, [query], limits.responseSize - bytesRead)
  if (save) return save
  throw new UserError(
    'LIMIT_EXCEEDED',
    `These entries are too big for one answer (limits.response_size is ${limits.responseSize}). Name \`keys\`, or page with \`entries\`.`,
  )
}

const loaders = new WeakMap<Sql, Record<'worlds' | 'players', DataLoader<SaveQuery, Entry[] | null>>>()

/**
 * The same, in one statement with the other requests that arrive in this turn of the event loop. Nothing is cached, and
 * the statement starts after the request has arrived, so the answer is never stale.
 */
export async function readSaveInBatch(context: Context, query: SaveQuery): Promise<Entry[]> {
  const { database, limits } = context
  if (!loaders.has(database)) {
    const read = (queries: readonly SaveQuery[]) =>
      readTogether(database, queries, Math.floor(limits.responseSize / queries.length))
    const loader = () =>
      new DataLoader(read, { cache: false, maxBatchSize: QUERIES_AT_ONCE, batchScheduleFn: setImmediate })
    loaders.set(database, { worlds: loader(), players: loader() })
  }
  const save = await loaders.get(database)![query.player ? 'players' : 'worlds'].load(query)
  return save ?? readSave(context, database, query)
}
