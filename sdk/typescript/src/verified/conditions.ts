// What a condition means. The server's `check` and its reactions go by this too.
import { manifests, type AddressForm, type Condition } from '../index'

/** A test of one entry. */
export interface EntryTest<Value = Uint8Array> {
  is: Condition['is']
  int32?: number | null
  value?: Value | null
  number?: manifests.Decimal | null
  path?: string[] | null
}

/** How the entry's value is read. A null type is an undeclared key's. */
export interface Typing {
  type: manifests.Type | null
  form: AddressForm
}

/** No value nests deeper. */
const LONGEST_PATH = manifests.LIMITS.nesting + manifests.LIMITS.jsonNesting

/** What is wrong with a test's operands, in words that follow its `is`. */
export function needOf({ is, int32, value, number, path }: EntryTest<unknown>): string | undefined {
  const given = [int32, value, number].filter((operand) => operand != null).length
  if (path?.length && number == null) return 'takes a path only with number'
  if (path && path.length > LONGEST_PATH) return `takes a path of at most ${LONGEST_PATH} steps`
  if (is === 'EXISTS' || is === 'ABSENT') return given > 0 ? 'takes neither int32 nor value, and no number' : undefined
  if (is === 'EQ' || is === 'NE') return given !== 1 ? 'needs one of int32 and value, or number' : undefined
  return value != null || given !== 1 ? 'needs int32, and no value, or number alone' : undefined
}

const areEqual = (a: Uint8Array, b: Uint8Array) => a.length === b.length && a.every((byte, i) => byte === b[i])

const int32Of = (bytes: Uint8Array) => bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24)

/** Only `number` looks at `typing`. */
export function passes(test: EntryTest, held: Uint8Array | null, typing: Typing | undefined): boolean {
  const { is, int32, value, number, path } = test
  if (!held || is === 'ABSENT') return !held && is === 'ABSENT'
  if (is === 'EXISTS') return true
  if (value != null) return (is === 'EQ') === areEqual(held, value)
  if (number == null && held.length !== 4) return is === 'NE'
  const { type = null, form } = typing ?? {}
  const excess =
    number == null ? int32Of(held) - int32! : manifests.compare(type && { type }, held, path ?? [], number, form)
  if (excess === null) return false
  return { EQ: excess === 0, NE: excess !== 0, LT: excess < 0, LTE: excess <= 0, GT: excess > 0, GTE: excess >= 0 }[is]
}
