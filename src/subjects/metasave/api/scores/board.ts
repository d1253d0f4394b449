import { manifests } from 'metasave-indexer/client'
import type { Hex } from '../../../../chain/chain'
import { FIRST_HEIGHT } from '../../../../heads/history'
import { accountId } from '../../../../store/dictionary'
import type { Sql } from '../../../../store/sql'
import { bytesOf } from '../../feed/filter'
import { keyIdOf } from '../../key-id'
import { manifestAt } from '../../manifests'
import type { Route } from '../../record'
import { SCORE_LINE, STANDING } from '../../tables'
import { isFloat, rangeIndexOf, rangesOf, sizeOfType, type Mark, type NumericType, type Range } from './ranges'

/** The players' numbers under one key, at one block. */
export interface Board {
  keyId: bigint
  type: NumericType
  /** Null: the best block. */
  height: number | null
}

export interface Standing extends Mark {
  player: string
}

export interface PlayerKey {
  game: number
  route: Route
  key: Hex
}

/** What the game's manifest says of a key. `board` is null where it declares something other than a number. */
export async function openBoard(sql: Sql, { game, route, key }: PlayerKey, height: number, bestHeight: number) {
  const manifest = await manifestAt(sql, game, height)
  const declaration = manifests.declarationOf(manifest, { scope: 'PLAYER', route, key: bytesOf(key) })
  const type = declaration?.type ?? 'i32'
  const board: Board | null = manifests.isNumeric(type)
    ? { keyId: keyIdOf(game, true, route, key), type, height: height === bestHeight ? null : height }
    : null
  return { board, declaration }
}

/**
 * SQL for the rows of `store.scores` in a range, and for what orders them. The present has a plain index of its own. The
 * past is the lines that cross its height, and is ordered only by level. It appends its parameters to `values`.
 */
function sqlOf(board: Board, range: Range, values: unknown[]): { rows: string; sorted: string } {
  const parameter = (value: unknown, type: string) => `$${values.push(value)}::${type}`
  const key = `${parameter(board.keyId, 'bigint')}, ${parameter(sizeOfType(board.type), 'smallint')}`
  const [low, high] = [range.low, range.high].map(
    ({ score, entry }) => `${parameter(score, 'numeric')}, ${parameter(entry, 'bigint')}`,
  )
  const isInRange = `(key_id, size) = (${key}) and (score, entry) >= (${low}) and (score, entry) <= (${high})`
  if (board.height === null) {
    const sorted = `score ${range.order}, entry ${range.order}`
    return { rows: `store.scores where ${isInRange} and until = ${STANDING}`, sorted }
  }
  const height = parameter(board.height, 'integer')
  const pointAt = (mark: string) => `(select store.score_point(${key}, ${height}, ${mark}))`
  // The line decides, and the rest only rules out a board or a level that is alike. Were the planner to see that rest, it
  // would expect next to no rows, and read the whole board to sort it. A height with no block has no scores.
  return {
    rows: `store.scores where ${SCORE_LINE} && box(${pointAt(low)}, ${pointAt(high)})
      and case when ${isInRange} and height <= ${height} and until > ${height} then true end
      and exists (select from store.blocks where height = ${height} and height >= ${FIRST_HEIGHT})`,
    sorted: `${SCORE_LINE} <-> ${pointAt(range.order === 'ASC' ? low : high)}`,
  }
}

/** A subquery for the `entry` and `score` of all in the ranges, of which there must be one. */
export const scoresIn = (board: Board, ranges: Range[], values: unknown[]) =>
  `(${ranges.map((range) => `select entry, score from ${sqlOf(board, range, values).rows}`).join(' union all ')})`

type StandingRow = Record<keyof Standing, string>

const standingOf = ({ entry, score, player }: StandingRow): Standing => ({
  entry: Number(entry),
  score: BigInt(score),
  player,
})

/** The first `count` that the ranges hold. */
export async function walk(sql: Sql, board: Board, ranges: Range[], count: number): Promise<Standing[]> {
  const standings: Standing[] = []
  for (const range of ranges) {
    if (standings.length >= count) break
    const values: unknown[] = [count - standings.length]
    const { rows, sorted } = sqlOf(board, range, values)
    // Those on the level of the last one come too, and are put in order here.
    const found = await sql.prepared<StandingRow>(
      `select entry, score, (select player from store.entries where id = entry) from (
         select entry, score from ${rows} order by ${sorted}
         fetch first ($1::bigint) rows ${board.height === null ? 'only' : 'with ties'}
       ) s
       order by score ${range.order}, entry ${range.order} limit $1`,
      values,
    )
    for (const row of found) standings.push(standingOf(row))
  }
  return standings
}

/** It reads all that it counts. */
export async function countIn(sql: Sql, board: Board, ranges: Range[]): Promise<number> {
  if (ranges.length === 0) return 0
  const values: unknown[] = []
  const text = `select count(*)::integer from ${scoresIn(board, ranges, values)} s`
  return (await sql.prepared<{ count: number }>(text, values))[0].count
}

/** The size of the whole board, from two rows. */
export async function totalOf(sql: Sql, { keyId, type, height }: Board): Promise<number> {
  const [{ total }] = await sql.prepared<{ total: number }>(
    `select coalesce(sum((
       select earlier + gained[width_bucket($3, heights)] from store.score_counts
       where key_id = $1 and size = $2 and is_finite = kind and height <= $3 order by height desc limit 1
     )), 0)::integer as total
     from unnest($4::boolean[]) kind`,
    [keyId, sizeOfType(type), height ?? STANDING, isFloat(type) ? [true] : [true, false]],
  )
  return total
}

/** Of the entries that `entries` selects as `e` by `$4`, those that are on the board. */
async function standingsOf(sql: Sql, board: Board, entries: string, wanted: unknown[]): Promise<Standing[]> {
  const rows = await sql.prepared<StandingRow>(
    `select s.entry, s.score, e.player from ${entries}
     cross join lateral (select * from store.scores where entry = e.id and until > $3 order by until, height limit 1) s
     where s.key_id = $1 and s.size = $2 and s.height <= $3`,
    [board.keyId, sizeOfType(board.type), board.height ?? STANDING - 1, ...wanted],
  )
  const fitting = rangesOf(board.type, 'ASC')
  return rows.map(standingOf).filter((standing) => rangeIndexOf(fitting, standing) >= 0)
}

/** The entry of `player`, an SQL expression, under a key. The cast hides the key's index, which leads to all its players. */
export const entryOfPlayer = (player: string, keyId: string) =>
  `select id, player from store.entries where player_id = ${accountId(player)} and key_id::numeric = ${keyId}::bigint limit 1`

export const standingsOfPlayers = (sql: Sql, board: Board, players: string[]) =>
  standingsOf(sql, board, `unnest($4::text[]) wanted cross join lateral (${entryOfPlayer('wanted', '$1')}) e`, [
    players,
  ])

export const standingOfEntry = async (sql: Sql, board: Board, entry: number): Promise<Standing | undefined> =>
  (await standingsOf(sql, board, '(select id, player from store.entries where id = $4) e', [entry]))[0]
