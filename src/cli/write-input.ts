import { readFileSync } from 'node:fs'
import { UserError } from '../errors'
import type { Value, Write } from '../writer'
import { badWrite, checkWrite } from '../writer/write'

export const VALUE_FORMS = ['text', 'int32', 'json', 'hex', 'file'] as const
export type ValueForm = (typeof VALUE_FORMS)[number]

/** Anything but digits gives NaN, which the writer refuses by the field's name. */
export const wholeNumber = (typed: string): number => (/^\s*[+-]?\d+\s*$/.test(typed) ? Number(typed) : NaN)

/** `internal-external` as `INTERNAL_EXTERNAL`. */
export const enumName = <Name extends string>(typed: string) =>
  typed
    .replace(/([a-z])([A-Z])|-/g, '$1_$2')
    .trim()
    .toUpperCase() as Name

export function readValue(typed: string, form: ValueForm): Value {
  if (form === 'int32') return wholeNumber(typed)
  if (form === 'hex') return { hex: typed }
  if (form === 'file') return readInput(typed)
  // JSON is stored as it was typed: parsing would round wide numbers.
  if (form === 'json') parseJson(typed, 'The value')
  return typed
}

/** One JSON array of writes, or one write on each line. */
export function readWrites(path: string): Write[] {
  const text = readInput(path)
    .toString()
    .replace(/^\uFEFF/, '')
  const writes = text.trimStart().startsWith('[')
    ? (parseJson(text, 'The batch') as Write[])
    : text.split('\n').flatMap((line, index) => (line.trim() ? [parseJson(line, `Line ${index + 1}`) as Write] : []))
  for (const [index, write] of writes.entries()) {
    try {
      checkWrite(write)
    } catch (error) {
      throw error instanceof UserError ? new UserError(error.code, `Write ${index + 1}: ${error.message}`) : error
    }
  }
  return writes
}

function readInput(path: string): Buffer {
  try {
    return readFileSync(path === '-' ? 0 : path)
  } catch (error) {
    throw badWrite(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`)
  }
}

function parseJson(text: string, what: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw badWrite(`${what} is not valid JSON.`)
  }
}
