import { manifests } from 'metasave-indexer/client'

/** A test of one entry, for `check` and for reactions. */
export interface EntryTest {
  is: 'EXISTS' | 'ABSENT' | 'EQ' | 'NE' | 'LT' | 'LTE' | 'GT' | 'GTE'
  int32?: number | null
  value?: Buffer | null
  number?: manifests.Decimal | null
  path?: string[] | null
}

/** `type` is the key's declared one, which only `number` looks at. */
export function passes(test: EntryTest, held: Buffer | null, type: manifests.Type | null): boolean {
  const { is, int32, value, number, path } = test
  if (!held || is === 'ABSENT') return !held && is === 'ABSENT'
  if (is === 'EXISTS') return true
  if (value != null) return (is === 'EQ') === held.equals(value)
  if (number == null && held.length !== 4) return is === 'NE'
  const excess =
    number == null ? held.readInt32LE() - int32! : manifests.compare(type && { type }, held, path ?? [], number)
  if (excess === null) return false
  return { EQ: excess === 0, NE: excess !== 0, LT: excess < 0, LTE: excess <= 0, GT: excess > 0, GTE: excess >= 0 }[is]
}
