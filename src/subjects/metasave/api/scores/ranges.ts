import { manifests } from 'metasave-indexer/client'
import type { Order } from '../../../../graphql/enums'
import { bytesOfScore } from '../../score'

export type NumericType = manifests.IntegerType | manifests.FloatType

/** A place in the index, which goes by score and then by entry. */
export interface Mark {
  score: bigint
  entry: number
}

/** A run of the index, both ends included, and the direction in which it is read. */
export interface Range {
  low: Mark
  high: Mark
  order: Order
}

/** Past every entry, and small enough for `store.score_level`. */
const LAST_ENTRY = 2 ** 40
const INFINITY_BITS = { f32: 0x7f80_0000n, f64: 0x7ff0_0000_0000_0000n }

export const sizeOfType = (type: NumericType) => Number(type.slice(1)) / 8

export const isFloat = (type: NumericType): type is manifests.FloatType => type[0] === 'f'

/** The scores from `first` to `last`, in the order of reading. None where `first` is past `last`. */
function run(first: bigint, last: bigint, order: Order): Range[] {
  const [low, high] = order === 'ASC' ? [first, last] : [last, first]
  return low > high ? [] : [{ low: { score: low, entry: 0 }, high: { score: high, entry: LAST_ENTRY }, order }]
}

export const reversed = (ranges: Range[]): Range[] =>
  ranges.map((range): Range => ({ ...range, order: range.order === 'ASC' ? 'DESC' : 'ASC' })).reverse()

/** The scores that fit a type, in the order of their numbers. A score is negative where its first bit is set. */
export function rangesOf(type: NumericType, order: Order): Range[] {
  if (order === 'DESC') return reversed(rangesOf(type, 'ASC'))
  const half = 1n << BigInt(8 * sizeOfType(type) - 1)
  if (isFloat(type)) {
    const largest = INFINITY_BITS[type] - 1n
    return [...run(largest - half, -half, 'DESC'), ...run(0n, largest, 'ASC')]
  }
  return type[0] === 'i' ? run(-half, half - 1n, 'ASC') : [...run(0n, half - 1n, 'ASC'), ...run(-half, -1n, 'ASC')]
}

/** For a score that fits the type. */
export function numberOf(type: NumericType, score: bigint): string {
  if (isFloat(type)) return manifests.numberAt({ type }, bytesOfScore(score, sizeOfType(type)), [])!
  return String(type[0] === 'i' ? score : BigInt.asUintN(8 * sizeOfType(type), score))
}

/** The first whole number from `from` that passes a test which all later ones pass too, or else `to`. */
export function firstPassing(from: bigint, to: bigint, test: (at: bigint) => boolean): bigint {
  while (from < to) {
    const middle = (from + to) >> 1n
    if (test(middle)) to = middle
    else from = middle + 1n
  }
  return from
}

/**
 * The scores whose numbers are below, at and above a decimal, each ascending. The codec's own comparison finds the
 * borders, so they agree with `check` on rounding and on negative zero.
 */
export function splitAt(type: NumericType, decimal: string): Record<'below' | 'equal' | 'above', Range[]> {
  const parts = rangesOf(type, 'ASC').map(({ low, high, order }) => {
    const length = high.score - low.score + 1n
    const scoreAt = (place: bigint) => (order === 'ASC' ? low.score + place : high.score - place)
    const sideAt = (place: bigint) =>
      manifests.compare({ type }, bytesOfScore(scoreAt(place), sizeOfType(type)), [], decimal)!
    const equal = firstPassing(0n, length, (place) => sideAt(place) >= 0)
    const above = firstPassing(equal, length, (place) => sideAt(place) > 0)
    const between = (from: bigint, to: bigint) => run(scoreAt(from), scoreAt(to - 1n), order)
    return { below: between(0n, equal), equal: between(equal, above), above: between(above, length) }
  })
  const all = (side: keyof (typeof parts)[0]) => parts.flatMap((part) => part[side])
  return { below: all('below'), equal: all('equal'), above: all('above') }
}

const compareMarks = (a: Mark, b: Mark) => Number(a.score - b.score) || a.entry - b.entry

/** Which of the ranges holds the mark, or -1. */
export const rangeIndexOf = (ranges: Range[], mark: Mark) =>
  ranges.findIndex(({ low, high }) => compareMarks(low, mark) <= 0 && compareMarks(mark, high) <= 0)

/** Compares marks as the ranges, which must hold them, are read. */
export const readingOrder = (ranges: Range[]) => (a: Mark, b: Mark) => {
  const index = rangeIndexOf(ranges, a)
  return index - rangeIndexOf(ranges, b) || (ranges[index].order === 'ASC' ? compareMarks(a, b) : compareMarks(b, a))
}

/** What is read after a mark, which the ranges must hold. */
export function after(ranges: Range[], mark: Mark): Range[] {
  const [range, ...later] = ranges.slice(rangeIndexOf(ranges, mark))
  const { score, entry } = mark
  const cut = range.order === 'ASC' ? { low: { score, entry: entry + 1 } } : { high: { score, entry: entry - 1 } }
  return [{ ...range, ...cut }, ...later]
}
