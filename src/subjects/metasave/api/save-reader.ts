import { addressFormOf } from 'metasave-indexer/client'
import type { Hex } from '../../../chain/chain'
import { FIRST_HEIGHT } from '../../../heads/history'
import { Blob } from '../feed/blob'
import type { Route } from '../feed/change'
import { giveMeaningBy } from '../feed/meaning'
import { versionAt, type Version } from '../manifests'
import type { Context } from '../../../request/context'
import { LimitError } from '../../../request/limit-error'
import { accountId } from '../../../store/dictionary'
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
  /** Leaves out `author` and `updatedAt`, which most reads do not ask for and which are most of the bytes. */
  isBare?: boolean
  /** Each entry is to come with its `meaning`. */
  wantsMeaning?: boolean
}

type Written = [author: string | null, height: number, hash: Hex, time: string | null, finalized: boolean]

/** A whole save, since a row costs both PostgreSQL and its client several times what a field does. */
interface Row {
  n: number
  /** False where the save is past the limit on bytes, or there is no such block. */
  isAnswered: boolean
  /** Each entry's game, route, key and value, all parted by spaces. Null for an empty save. */
  packed: string | null
  written?: Written[] | null
  /** The manifests of the save's games. */
  versions?: (Version | null)[]
  chain?: { ss58Prefix: number; accountSize: number | null }
}

const WRITTEN = `(
  select json_build_array(c.author, height, hash, time, height <= (select finalized_height from store.chain))
  from store.blocks where height = c.height
)`

const NARROWED =
  'and (wanted.route is null or e.route = wanted.route) and (wanted.keys is null or e.key = any(wanted.keys))'

const VERSIONS = `array(
  select ${versionAt('played', 'coalesce(wanted.height, 2147483647)')} from unnest(save.games) played
) as versions, (
  select json_build_object('ss58Prefix', ss58_prefix, 'accountSize', account_size) from store.chain
) as chain`

function statementFor(isOfPlayers: boolean, isNarrowed: boolean, isBare: boolean, wantsMeaning: boolean): string {
  const owner = isOfPlayers
    ? `e.player_id = ${accountId('wanted.player')} and (wanted.game is null or e.game = wanted.game)`
    : 'e.player_id is null and e.game = wanted.game'
  return `select wanted.n, save.* ${wantsMeaning ? `, ${VERSIONS}` : ''} from json_to_recordset($1)
      wanted (n integer, player text, game bigint, route store.route, keys bytea[], height integer)
    cross join lateral (
      select bool_and(fits) is not false and (
          wanted.height is null or (select height >= ${FIRST_HEIGHT} from store.blocks where height = wanted.height) is true
        ) as "isAnswered",
        string_agg(concat(game, ' ', route, ' 0x', encode(key, 'hex'), ' 0x', encode(value, 'hex')), ' ')
          filter (where fits) as packed
        ${isBare ? '' : ', json_agg(written) filter (where fits) as written'}
        ${wantsMeaning ? ', array_agg(distinct game) as games' : ''}
      from (
        select e.game, c.route, c.key, c.value, sum(octet_length(c.key) + octet_length(c.value)) over () <= $2 as fits
          ${isBare ? '' : `, ${WRITTEN} as written`}
        from store.entries e
        cross join lateral (
          select route, key, value, author, height from store.changes
          where entry = e.id and height <= coalesce(wanted.height, 2147483647) order by height desc, position desc limit 1
        ) c
        where ${owner} and c.value is not null ${isNarrowed ? NARROWED : ''}
      ) found
    ) save`
}

const STATEMENTS = Array.from({ length: 16 }, (_, bits) =>
  statementFor(Boolean(bits & 8), Boolean(bits & 4), Boolean(bits & 2), Boolean(bits & 1)),
)

export const statementOf = ({ player, route, keys, isBare, wantsMeaning }: SaveQuery) =>
  STATEMENTS[(player ? 8 : 0) + (route || keys ? 4 : 0) + (isBare ? 2 : 0) + (wantsMeaning ? 1 : 0)]

/** Hex sorts as its bytes do. */
const inOrder = (a: Entry, b: Entry) =>
  a.game - b.game || ((a.route === b.route ? a.key.hex < b.key.hex : a.route < b.route) ? -1 : 1)

function addWritten(entry: Entry, [author, height, hash, time, finalized]: Written): void {
  entry.author = author
  entry.updatedAt = { height, hash, time: time === null ? null : new Date(time), finalized }
}

function entriesOf({ packed, written }: Row, player: string | null): Entry[] {
  const fields = packed?.split(' ') ?? []
  const entries: Entry[] = []
  for (let at = 0; at < fields.length; at += 4) {
    // A literal is looked up faster than a piece of the row, when the enum is written out.
    const route = fields[at + 1] === 'EXTERNAL' ? 'EXTERNAL' : 'INTERNAL'
    const [key, value] = [new Blob(fields[at + 2]), new Blob(fields[at + 3])]
    entries.push({ game: Number(fields[at]), player, route, key, value } as Entry)
  }
  written?.forEach((each, index) => addWritten(entries[index], each))
  return entries.sort(inOrder)
}

/** For queries that share a statement. Null for one that cannot be answered. */
export async function readTogether(
  sql: Sql,
  queries: readonly SaveQuery[],
  maxBytes: number,
): Promise<(Entry[] | null)[]> {
  const wanted = queries.map(({ player, game, route, keys, height }, n) => ({
    n,
    player,
    game,
    route,
    height,
    keys: keys?.map((key) => `\\${key.slice(1)}`),
  }))
  const saves: (Entry[] | null)[] = queries.map(() => null)
  for (const row of await sql.prepared<Row>(statementOf(queries[0]), [JSON.stringify(wanted), maxBytes])) {
    if (!row.isAnswered) continue
    const entries = entriesOf(row, queries[row.n].player)
    if (row.versions) {
      const versions = new Map(row.versions.map((version) => [version?.game, version]))
      await giveMeaningBy(sql, entries, ({ game }) => versions.get(game), addressFormOf(row.chain!))
      // A fork has undone a manifest since the statement above.
      if (entries.some(({ meaning }) => !meaning)) continue
    }
    saves[row.n] = entries
  }
  return saves
}

/** By game, route and key, at a block that exists. `bytesRead` is what the same answer holds already. */
export async function readSave({ limits }: Context, sql: Sql, query: SaveQuery, bytesRead = 0): Promise<Entry[]> {
  const [save] = await readTogether(sql, [query], limits.responseSize - bytesRead)
  if (save) return save
  throw new LimitError(
    'responseSize',
    limits,
    'These entries are too big for one answer',
    'Name `keys`, or page with `entries`.',
  )
}

/** The same for many queries that share a statement. Only a save that is past its share of the limit is read alone. */
export async function readSaves(context: Context, sql: Sql, queries: SaveQuery[]): Promise<Entry[][]> {
  if (queries.length === 0) return []
  const found = await readTogether(sql, queries, Math.floor(context.limits.responseSize / queries.length))
  const saves: Entry[][] = []
  let bytes = 0
  for (const [index, query] of queries.entries()) {
    saves.push(found[index] ?? (await readSave(context, sql, query, bytes)))
    for (const { key, value } of saves[index]) bytes += key.size + value.size
  }
  return saves
}
