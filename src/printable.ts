/** Controls, which a terminal acts on, and characters that reorder or break a line. */
const UNPRINTABLE = /[\p{C}\p{Zl}\p{Zp}]/gu
const SHORT: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }

const escape = (unit: string) => SHORT[unit] ?? `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`

/** Text that a player chose, made safe for a terminal. The escapes are JSON's, so a line of JSON means the same. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => character.split('').map(escape).join(''))
}
