import { manifests } from 'metasave-indexer/client'
import { UserError } from '../errors'
import { printable } from '../printable'
import type { CheckedEntry } from './write'

export type Typed = Pick<manifests.DeclaredKey, 'type'>
type Declaration = Typed | null

export function declarationIn(
  manifest: manifests.Manifest | null,
  { player, route, key }: CheckedEntry,
): manifests.DeclaredKey | null {
  return manifests.declarationOf(manifest, { scope: player ? 'PLAYER' : 'WORLD', route, key })
}

/** The exact number in a stored value of a numeric type, or the int32 of an undeclared key. */
export function numberOf(entry: CheckedEntry, declaration: Declaration, stored: Buffer): string {
  const number = manifests.numberAt(declaration, stored, [])
  if (number !== null) return number
  if (declaration) throw storedMisfit(entry, declaration, stored)
  throw new UserError('NOT_INT32', `The entry holds ${stored.length} bytes, not an int32, so it was left alone.`)
}

export function wrongType(entry: CheckedEntry, declaration: Declaration, consequence: string): UserError {
  return new UserError('WRONG_TYPE', `${declares(entry, declaration)}, ${consequence}.`)
}

export function misfit(entry: CheckedEntry, declaration: Typed, reason: string): UserError {
  return new UserError('DOES_NOT_FIT', `${declares(entry, declaration)}. ${reason}`)
}

export function storedMisfit(entry: CheckedEntry, declaration: Typed, stored: Buffer): UserError {
  return misfit(entry, declaration, `The ${stored.length} bytes that are stored do not fit that. Set the entry first.`)
}

function declares({ game, key }: CheckedEntry, declaration: Declaration): string {
  const name = printable(JSON.stringify(key.subarray(0, 80).toString()))
  if (!declaration) return `Game ${game} declares no type for ${name}`
  return `Game ${game} declares ${name} as ${manifests.typeName(declaration.type)}`
}
