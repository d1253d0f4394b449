import { setImmediate as nextTurn } from 'node:timers/promises'
import { manifests } from 'metasave-indexer/client'
import type { Sql } from '../../../../store/sql'
import { scoresIn, type Board } from './board'
import { firstPassing, numberOf, rangesOf } from './ranges'

export interface Bucket {
  from: string
  to: string
  count: number
}

export interface Statistics {
  count: number
  min: string | null
  max: string | null
  sum: string | null
  mean: number | null
  median: string | null
  histogram: Bucket[]
}

export const NO_STATISTICS: Statistics = {
  count: 0,
  min: null,
  max: null,
  sum: null,
  mean: null,
  median: null,
  histogram: [],
}

/** So many numbers are worked on before other requests get a turn. */
const NUMBERS_IN_A_TURN = 500
/** The further decimal places of a bucket's border, which is exact where it needs no more. */
const BORDER_PLACES = 12
/** More than a double keeps. */
const MEAN_PLACES = 40

const placesOf = (decimal: string) => decimal.split('.')[1]?.length ?? 0

/** The decimal as a whole number of 10^-places. */
const unitsOf = (decimal: string, places: number) =>
  BigInt(decimal.replace('.', '') + '0'.repeat(places - placesOf(decimal)))

const decimalOf = (units: bigint, places: number) => manifests.plainDecimal(`${units}e-${places}`)

/** A board's distinct scores in the order of their numbers, each with how many players have it or a lower one. */
interface Tally {
  scores: bigint[]
  reached: number[]
  sum: string
}

/** Floats are summed as the decimals that they are shown as, which only the codec knows. */
async function tally(sql: Sql, board: Board): Promise<Tally> {
  const [scores, reached]: [bigint[], number[]] = [[], []]
  const sumsByPlaces = new Map<number, bigint>()
  for (const range of rangesOf(board.type, 'ASC')) {
    const values: unknown[] = []
    // One text, since a row for each score would cost several times as much.
    const [{ packed }] = await sql.prepared<{ packed: string | null }>(
      `select string_agg(concat(score, ' ', count), ' ' order by score ${range.order}) as packed
       from (select score, count(*) from ${scoresIn(board, [range], values)} s group by score) counted`,
      values,
    )
    for (const [, score, count] of packed?.matchAll(/(\S+) (\d+)/g) ?? []) {
      const number = numberOf(board.type, BigInt(score))
      const places = placesOf(number)
      sumsByPlaces.set(places, (sumsByPlaces.get(places) ?? 0n) + unitsOf(number, places) * BigInt(count))
      reached.push((reached.at(-1) ?? 0) + Number(count))
      if (scores.push(BigInt(score)) % NUMBERS_IN_A_TURN === 0) await nextTurn()
    }
  }
  const finest = Math.max(0, ...sumsByPlaces.keys())
  const sum = [...sumsByPlaces].reduce((all, [places, units]) => all + units * 10n ** BigInt(finest - places), 0n)
  return { scores, reached, sum: decimalOf(sum, finest) }
}

function halfway(a: string, b: string): string {
  const places = Math.max(placesOf(a), placesOf(b))
  return decimalOf((unitsOf(a, places) + unitsOf(b, places)) * 5n, places + 1)
}

/** From `min` to `max`, both included, in equal steps. */
function bordersOf(min: string, max: string, buckets: number): string[] {
  if (min === max) return [min, max]
  const places = Math.max(placesOf(min), placesOf(max)) + BORDER_PLACES
  const [low, high] = [unitsOf(min, places), unitsOf(max, places)]
  return Array.from({ length: buckets + 1 }, (_, index) =>
    decimalOf(low + ((high - low) * BigInt(index)) / BigInt(buckets), places),
  )
}

export async function readStatistics(sql: Sql, board: Board, buckets: number): Promise<Statistics> {
  const { scores, reached, sum } = await tally(sql, board)
  const count = reached.at(-1)
  if (!count) return NO_STATISTICS
  const numberAt = (index: number) => numberOf(board.type, scores[index])
  const firstIndex = (test: (index: number) => boolean) =>
    Number(firstPassing(0n, BigInt(scores.length), (index) => test(Number(index))))
  const nth = (n: number) => numberAt(firstIndex((index) => reached[index] > n))
  const countBelow = (border: string) =>
    reached[firstIndex((index) => manifests.compareDecimals(numberAt(index), border) >= 0) - 1] ?? 0

  const [min, max] = [nth(0), nth(count - 1)]
  const borders = bordersOf(min, max, buckets)
  const histogram: Bucket[] = []
  for (let index = 1, passed = 0; index < borders.length; index++) {
    const reach = index === borders.length - 1 ? count : countBelow(borders[index])
    histogram.push({ from: borders[index - 1], to: borders[index], count: reach - passed })
    passed = reach
    if (index % 20 === 0) await nextTurn()
  }
  const meanPlaces = placesOf(sum) + MEAN_PLACES
  const mean = Number(decimalOf(unitsOf(sum, meanPlaces) / BigInt(count), meanPlaces))
  return { count, min, max, sum, mean, median: halfway(nth((count - 1) >> 1), nth(count >> 1)), histogram }
}
