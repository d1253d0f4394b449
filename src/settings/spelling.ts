import { distance } from 'fastest-levenshtein'
import { z } from 'zod'
import { formsOf } from './forms'
import { asNumber } from './values'

export type Path = (string | number)[]

/** What is left of a name without its letter case and separators. */
export const fold = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '')

/** The spelling of the manual. */
export const snakeCase = (name: string): string =>
  name.replace(/(?<=[a-z])[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)

export function nearest(name: string, known: string[]): string | undefined {
  // Comparing the sorted letters too makes two swapped ones a small mistake.
  const letters = (word: string) => [...fold(word)].sort().join('')
  const gap = (other: string) =>
    (distance(fold(name), fold(other)) + distance(letters(name), letters(other))) / Math.max(name.length, other.length)
  return known.toSorted((a, b) => gap(a) - gap(b))[0]
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date)
}

/** Brings what people write to a schema's spelling: of keys, enums, quoted numbers, and a list of one. */
export class Respelling {
  /** Keys that the schema lacks, or that were given twice. They are left out of the result. */
  readonly mistakes: { path: Path; message: string }[] = []

  constructor(private readonly topKeys: string[]) {}

  apply(schemas: z.ZodTypeAny[], value: unknown, path: Path = []): unknown {
    const forms = schemas.flatMap(formsOf)
    const items = forms.flatMap((form) => (form instanceof z.ZodArray ? [form.element as z.ZodTypeAny] : []))
    if (Array.isArray(value)) return value.map((item, index) => this.apply(items, item, [...path, index]))
    if (items.length > 0 && items.length === forms.length) return [this.apply(items, value, path)]
    if (isTable(value)) return this.table(forms, value, path)
    return typeof value === 'string' ? respellText(forms, value) : value
  }

  private table(forms: z.ZodTypeAny[], table: Record<string, unknown>, path: Path): unknown {
    const shapes = forms.flatMap((form) => (form instanceof z.ZodObject ? [form.shape as z.ZodRawShape] : []))
    const open = forms.flatMap((form) => (form instanceof z.ZodRecord ? [form.valueSchema as z.ZodTypeAny] : []))
    if (shapes.length === 0 && open.length === 0) return table
    const known = shapes.flatMap(Object.keys)
    const result = new Map<string, unknown>()
    for (const [written, value] of Object.entries(table)) {
      const key = known.find((name) => fold(name) === fold(written))
      const here = [...path, written]
      if (key && result.has(key)) this.mistakes.push({ path: here, message: 'this key is given twice' })
      else if (key)
        result.set(
          key,
          this.apply(
            shapes.flatMap((shape) => shape[key] ?? []),
            value,
            here,
          ),
        )
      else if (open.length > 0) result.set(written, this.apply(open, value, here))
      else this.mistakes.push({ path: here, message: `unknown key.${this.adviceOn(written, known)}` })
    }
    return Object.fromEntries(result)
  }

  private adviceOn(key: string, known: string[]): string {
    // In TOML a key that is added at the end of a file falls into its last table.
    if (this.topKeys.includes(fold(key))) return ' It belongs at the top of the file, above the first [table]'
    return known.length > 0 ? ` The nearest known one is "${snakeCase(nearest(key, known)!)}"` : ''
  }
}

function respellText(forms: z.ZodTypeAny[], text: string): unknown {
  const choices = forms.flatMap((form): unknown[] =>
    form instanceof z.ZodEnum ? form.options : form instanceof z.ZodLiteral ? [form.value] : [],
  )
  const choice = choices.find((option) => typeof option === 'string' && fold(option) === fold(text))
  if (choice !== undefined) return choice
  if (forms.some((form) => form instanceof z.ZodString || form instanceof z.ZodAny || form instanceof z.ZodUnknown))
    return text
  if (forms.some((form) => form instanceof z.ZodBoolean) && /^(true|false)$/.test(fold(text)))
    return fold(text) === 'true'
  return forms.some((form) => form instanceof z.ZodNumber) ? asNumber(text) : text
}
