import type { Order } from '../../../graphql/enums'
import type { Sql } from '../../../store/sql'
import { SCORE_LINE, STANDING } from '../tables'

export interface Rank {
  rank: number
  player: string
  score: number
}

export interface Board {
  keyId: bigint
  order: Order
  /** Null: the best block. */
  height: number | null
}

interface Standing {
  entry: string
  player: string
  score: number
}

const [LOWEST, HIGHEST] = [-(2 ** 31), 2 ** 31 - 1]
const opposite = (order: Order): Order => (order === 'ASC' ? 'DESC' : 'ASC')

/** The board's scores from `$2` to `$3`. The present has a plain index of its own; the past is the line at height `$4`. */
function scoresBetween({ height }: Board): string {
  if (height === null) return `store.scores where key_id = $1 and until = ${STANDING} and score between $2 and $3`
  // The line decides, and the rest only rules out a board whose hash is alike. Were the planner to see that rest, it would
  // expect next to no rows, and read the whole board to sort it. A height with no block has no scores.
  return `store.scores where ${SCORE_LINE} && box(store.score_point($1, $4, $2), store.score_point($1, $4, $3))
    and case when key_id = $1 and height <= $4 and until > $4 then true end and exists (select from store.blocks where height = $4)`
}

function valuesFor({ keyId, height }: Board, low: number, high: number): unknown[] {
  return height === null ? [keyId, low, high] : [keyId, low, high, height]
}

/** The first `count` in this order, past `mark` if there is one. Equal scores go by entry, in the same direction. */
function walk(sql: Sql, board: Board, order: Order, count: number, mark?: Standing): Promise<Standing[]> {
  const values =
    order === 'ASC'
      ? valuesFor(board, mark?.score ?? LOWEST, HIGHEST)
      : valuesFor(board, LOWEST, mark?.score ?? HIGHEST)
  const start = order === 'ASC' ? '$2' : '$3'
  const isPastMark = mark
    ? `and (score, entry) ${order === 'ASC' ? '>' : '<'} (${start}, $${values.push(mark.entry)})`
    : ''
  const sorted = board.height === null ? `score ${order}` : `${SCORE_LINE} <-> store.score_point($1, $4, ${start})`
  // The spatial index orders by score alone, so the ties with the last one come too and are sorted here.
  const limited =
    board.height === null
      ? `, entry ${order} limit $${values.push(count)}`
      : ` fetch first ($${values.push(count)}::bigint) rows with ties`
  return sql.prepared<Standing>(
    `select entry, score, (select player from store.entries where id = entry) from (
       select entry, score from ${scoresBetween(board)} ${isPastMark} order by ${sorted}${limited}
     ) s
     order by score ${order}, entry ${order} limit $${values.length}`,
    values,
  )
}

/** How many scores are better than this one, and how many are better or equal. */
async function countBetter(sql: Sql, board: Board, score: number): Promise<{ better: number; reached: number }> {
  const values = board.order === 'ASC' ? valuesFor(board, LOWEST, score) : valuesFor(board, score, HIGHEST)
  const [counts] = await sql.prepared<{ better: number; reached: number }>(
    `select count(*) filter (where score <> $${values.push(score)})::integer as better, count(*)::integer as reached
     from ${scoresBetween(board)}`,
    values,
  )
  return counts
}

/** `standings` are consecutive. `reached` counts all that are at least as good as the first, where some may come before it. */
function ranked(standings: Standing[], better = 0, reached?: number): Rank[] {
  const tiedWithFirst = standings.filter(({ score }) => score === standings[0].score).length
  const skipped = (reached ?? tiedWithFirst) - tiedWithFirst
  let rank = better + 1
  return standings.map(({ player, score }, index) => {
    if (index > 0 && score !== standings[index - 1].score) rank = skipped + index + 1
    return { rank, player, score }
  })
}

export async function readTop(sql: Sql, board: Board, count: number): Promise<Rank[]> {
  return ranked(await walk(sql, board, board.order, count))
}

/** A window with the player in its middle, as far as the board's ends allow. Empty where the player has no score. */
export async function readAround(sql: Sql, board: Board, count: number, player: string): Promise<Rank[]> {
  const [own] = await sql.prepared<Standing>(
    `select s.entry, s.score, e.player from store.entries e
     cross join lateral (select * from store.scores where entry = e.id and until > $3 order by until limit 1) s
     where e.player = $1 and e.key_id = $2 and s.height <= $3`,
    [player, board.keyId, board.height ?? STANDING - 1],
  )
  if (!own) return []
  const above = await walk(sql, board, opposite(board.order), count - 1, own)
  const below = await walk(sql, board, board.order, count - 1, own)
  const shownAbove = Math.max(Math.floor((count - 1) / 2), count - 1 - below.length)
  const standings = [...above.slice(0, shownAbove).reverse(), own, ...below].slice(0, count)
  const { better, reached } = await countBetter(sql, board, standings[0].score)
  return ranked(standings, better, reached)
}
