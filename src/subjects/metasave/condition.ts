import { manifests, type AddressForm } from 'metasave-indexer/client'

/** A test of one entry, for `check` and for reactions. */
export interface EntryTest {
  is: 'EXISTS' | 'ABSENT' | 'EQ' | 'NE' | 'LT' | 'LTE' | 'GT' | 'GTE'
  int32?: number | null
  value?: Buffer | null
  number?: manifests.Decimal | null
  path?: string[] | null
}

/** How the entry's value is read. A null type is an undeclared key's. */
export interface Typing {
  type: manifests.Type | null
  form: AddressForm
}

/** Only `number` looks at `typing`. */
export function passes(test: EntryTest, held: Buffer | null, typing: Typing | undefined): boolean {
  const { is, int32, value, number, path } = test
  if (!held || is === 'ABSENT') return !held && is === 'ABSENT'
  if (is === 'EXISTS') return true
  if (value != null) return (is === 'EQ') === held.equals(value)
  if (number == null && held.length !== 4) return is === 'NE'
  const { type = null, form } = typing ?? {}
  const excess =
    number == null ? held.readInt32LE() - int32! : manifests.compare(type && { type }, held, path ?? [], number, form)
  if (excess === null) return false
  return { EQ: excess === 0, NE: excess !== 0, LT: excess < 0, LTE: excess <= 0, GT: excess > 0, GTE: excess >= 0 }[is]
}
