import type { When } from './rule'

export interface Transition {
  value: Buffer | null
  previous: Buffer | null
}

export const int32Of = (bytes: Buffer | null) => (bytes?.length === 4 ? bytes.readInt32LE() : null)

/** The tests of `when` that look at values. */
export function valuesMeet(when: When, { value, previous }: Transition): boolean {
  const { changed, equals, atLeast, atMost, reaches, fallsTo, every } = when
  const isSame = value && previous ? value.equals(previous) : value === previous
  if (changed === isSame || (equals && !value?.equals(equals))) return false
  const [now, before] = [int32Of(value), int32Of(previous)]
  if (now === null) return [atLeast, atMost, reaches, fallsTo, every].every((test) => test === undefined)
  return (
    (atLeast === undefined || now >= atLeast) &&
    (atMost === undefined || now <= atMost) &&
    (reaches === undefined || (now >= reaches && (before === null || before < reaches))) &&
    (fallsTo === undefined || (now <= fallsTo && before !== null && before > fallsTo)) &&
    (every === undefined || Math.floor(now / every) > Math.floor((before ?? 0) / every))
  )
}
