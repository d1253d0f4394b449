const SHOWN_CHARACTERS = 60

const escaped = (character: string) => `\\u{${character.codePointAt(0)?.toString(16)}}`

/** A value as a message names it: short, and with nothing that a terminal would obey. */
export function shown(value: unknown): string {
  if (value === undefined) return 'nothing'
  if (Array.isArray(value)) return `an array of ${value.length}`
  if (typeof value === 'function') return 'a function'
  if (typeof value === 'object' && value !== null) return 'an object'
  if (typeof value !== 'string') return String(value)
  // Half of a surrogate pair is no character.
  const start =
    value.length > SHOWN_CHARACTERS ? value.slice(0, SHOWN_CHARACTERS).replace(/[\ud800-\udbff]?$/, '…') : value
  return JSON.stringify(start).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escaped)
}

export function oneOf(names: readonly string[]): string {
  const some = names.slice(0, 20).map(shown).join(', ')
  return names.length > 20 ? `one of ${some} and ${names.length - 20} more` : `one of ${some}`
}

/** Such as `keys[2].type`. */
export function placeOf(path: readonly (string | number)[]): string {
  const stepOf = (step: string | number) =>
    typeof step === 'string' && /^[a-z_]\w*$/i.test(step) ? `.${step}` : `[${shown(step)}]`
  return path.map(stepOf).join('').replace(/^\./, '')
}
