import { readFileSync } from 'node:fs'
import type { manifests } from 'metasave-indexer/client'
import { UserError } from '../errors'
import { printable } from '../printable'
import type { Value, Write } from '../writer'
import { badWrite, checkWrite } from '../writer/write'

export const VALUE_FORMS = ['text', 'int32', 'json', 'hex', 'file'] as const
export type ValueForm = (typeof VALUE_FORMS)[number]

/** Anything but digits gives NaN, which the writer refuses by the field's name. */
export const wholeNumber = (typed: string): number => (/^\s*[+-]?\d+\s*$/.test(typed) ? Number(typed) : NaN)

export function wideNumber(typed: string): bigint {
  if (Number.isNaN(wholeNumber(typed))) throw badWrite(`${printable(JSON.stringify(typed))} is not a whole number.`)
  return BigInt(typed)
}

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

/** What is typed for a declared key. A number stays text, so that it loses no digit on its way to the writer. */
export function readTyped(typed: string, type: manifests.Type, isJson: boolean): Value {
  if (type === 'text' || type === 'json' || (type === 'bytes' && isJson)) return Buffer.from(typed)
  if (typeof type === 'object' && 'option' in type && typed === 'null') return null
  const content = typeof type === 'object' && 'option' in type ? type.option : type
  const isWord = typeof content === 'string' ? content !== 'bool' && content !== 'json' : 'enum' in content
  if (isWord && !(isJson && typed.trimStart().startsWith('"'))) return typed
  return { json: parseJson(typed, content === 'bool' ? 'The value, which must be true or false,' : 'The value') }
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
