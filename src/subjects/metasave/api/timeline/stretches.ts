/** Where two texts differ, from the first index up to the second. */
export interface Stretch {
  from: [number, number]
  to: [number, number]
}

/** Where the first and the last difference are further apart, all between them counts as one. */
const LONGEST_SPLIT = 2 ** 16
const LONGEST_WORD = 40
const WORD_PART = /[\p{L}\p{N}.-]/u
const WORDS = new RegExp(`${WORD_PART.source}{1,${LONGEST_WORD}}|[^]`, 'gu')
/** Differences with fewer equal pieces between them are told as one. */
const NEAR = 3

/** How many characters both share at one end, of at most `most`. A word that differs is left out whole. */
function shared(most: number, isText: boolean, one: (step: number) => string, other: (step: number) => string): number {
  let count = 0
  while (count < most && one(count) === other(count)) count++
  if (!isText || !WORD_PART.test(one(count) + other(count))) return count
  let start = count
  while (start > 0 && count - start < LONGEST_WORD && WORD_PART.test(one(start - 1))) start--
  return count - start < LONGEST_WORD ? start : count
}

/**
 * Compares word by word, or else character by character, in linear time. So it tells differences apart where each only
 * replaces what was there. Where pieces were added or removed, it gives one stretch from the first to the last.
 */
export function stretchesOf(from: string, to: string, isText: boolean): Stretch[] {
  const forward = (text: string) => (step: number) => text.charAt(step)
  const backward = (text: string) => (step: number) => text.charAt(text.length - 1 - step)
  const shorter = Math.min(from.length, to.length)
  // Neither end may part a surrogate pair.
  let start = shared(shorter, isText, forward(from), forward(to))
  if (/[\ud800-\udbff]/.test(from.charAt(start - 1))) start--
  let rest = shared(shorter - start, isText, backward(from), backward(to))
  if (/[\udc00-\udfff]/.test(from.charAt(from.length - rest))) rest--
  const whole: Stretch[] = [{ from: [start, from.length - rest], to: [start, to.length - rest] }]
  if (Math.max(from.length, to.length) - start - rest > LONGEST_SPLIT) return whole

  const [olds, news] = [from, to].map(
    (text) => text.slice(start, text.length - rest).match(isText ? WORDS : /[^]/g) ?? [],
  )
  if (olds.length !== news.length) return whole
  const stretches: Stretch[] = []
  let [inFrom, inTo, lastDiffering] = [start, start, -Infinity]
  for (const [index, old] of olds.entries()) {
    const [fromEnd, toEnd] = [inFrom + old.length, inTo + news[index].length]
    if (old !== news[index]) {
      const near = index - lastDiffering <= NEAR ? stretches.pop() : undefined
      stretches.push({ from: [near?.from[0] ?? inFrom, fromEnd], to: [near?.to[0] ?? inTo, toEnd] })
      lastDiffering = index
    }
    ;[inFrom, inTo] = [fromEnd, toEnd]
  }
  return stretches
}
