import type { Hex } from '../chain/chain'
import { parseAddress } from '../decode/address'
import { UserError } from '../errors'

export type Route = 'EXTERNAL' | 'INTERNAL'
export type Access = 'EXTERNAL' | 'INTERNAL_EXTERNAL'

/** A string means its UTF-8 bytes, and is never guessed to be hex. */
export type Key = string | Uint8Array | { hex: string }
/**
 * Under an undeclared key, a number is stored as an int32, little-endian, and `json` as its UTF-8 text. A declared key
 * takes a value in the form of `data`, or bytes that fit its type.
 */
export type Value = Key | number | { json: unknown } | bigint | boolean | null | object

/** A game's world, or with `player` one player's data in it. The route is `EXTERNAL` unless given. */
export interface RecordPlace {
  game: number
  player?: string | null
  route?: Route
}

export interface EntryPlace extends RecordPlace {
  key: Key
}

export type Write =
  | ({ op: 'set'; value: Value } & EntryPlace)
  | ({ op: 'remove' } & EntryPlace)
  | { op: 'add'; game: number; route?: Route; key: Key; amount: number }
  | { op: 'registerGame'; game: number; forgetOtherGames?: boolean }
  | { op: 'addAuthority'; game: number; account: string; access: Access }
  | { op: 'removeAuthority'; game: number; account: string }

export interface CheckedRecord {
  game: number
  player: Hex | null
  route: Route
}

export interface CheckedEntry extends CheckedRecord {
  key: Buffer
}

/** A copy of a value, whose bytes depend on its key's type. */
export interface GivenValue {
  /** Bytes or `{hex}`, `{json}`, or anything else. */
  form: 'bytes' | 'json' | 'data'
  data: unknown
  /** Its bytes under an undeclared key, or why it has none. */
  untyped: Buffer | UserError
}

/** A write with its defaults filled in, its accounts as public keys, and a copy of its bytes. */
type WriteOf<SetValue> =
  | ({ op: 'set'; value: SetValue } & CheckedEntry)
  | ({ op: 'add'; value: Buffer } & CheckedEntry)
  | ({ op: 'remove' } & CheckedEntry)
  | { op: 'registerGame'; game: number; forgetOtherGames: boolean }
  | { op: 'addAuthority'; game: number; account: Hex; access: Access }
  | { op: 'removeAuthority'; game: number; account: Hex }

export type GivenWrite = WriteOf<GivenValue>
export type CheckedWrite = WriteOf<Buffer>
export type AnyWrite = WriteOf<unknown>

export const INT32_MIN = -(2 ** 31)
export const INT32_MAX = 2 ** 31 - 1

export function badWrite(message: string): UserError {
  return new UserError('BAD_WRITE', message)
}

const FIELDS: Record<Write['op'], string[]> = {
  set: ['game', 'player', 'route', 'key', 'value'],
  add: ['game', 'player', 'route', 'key', 'amount'],
  remove: ['game', 'player', 'route', 'key'],
  registerGame: ['game', 'forgetOtherGames'],
  addAuthority: ['game', 'account', 'access'],
  removeAuthority: ['game', 'account'],
}

/** All that can be checked before the game's manifest is known. */
export function checkWrite(write: Write): GivenWrite {
  const op = oneOf('op', write?.op, Object.keys(FIELDS) as Write['op'][])
  checkFields(write, ['op', ...FIELDS[op]])
  const game = checkGame(write.game)
  switch (write.op) {
    case 'set':
      return { op: 'set', ...checkEntry(write), value: givenValue(write.value) }
    case 'remove':
      return { op: 'remove', ...checkEntry(write) }
    case 'add': {
      const record = checkRecord(write)
      if (record.player) throw badWrite("The pallet adds only to a world's counters. For a player's, use adjust.")
      return { op: 'add', ...record, key: keyBytes(write.key), value: valueBytes(checkInt32('amount', write.amount)) }
    }
    case 'registerGame':
      return { op: 'registerGame', game, forgetOtherGames: write.forgetOtherGames === true }
    case 'addAuthority': {
      const access = oneOf('access', write.access, ['EXTERNAL', 'INTERNAL_EXTERNAL'])
      return { op: 'addAuthority', game, account: parseAddress(write.account), access }
    }
    case 'removeAuthority':
      return { op: 'removeAuthority', game, account: parseAddress(write.account) }
  }
}

/** A misspelt `player` or `route` would otherwise write to the wrong place. */
export function checkFields(given: object, known: string[]): void {
  const unknown = Object.keys(given).find((field) => !known.includes(field))
  if (unknown !== undefined) throw badWrite(`${JSON.stringify(unknown)} is none of the fields ${known.join(', ')}.`)
}

export function checkRecord({ game, player, route = 'EXTERNAL' }: RecordPlace): CheckedRecord {
  return {
    game: checkGame(game),
    player: player == null ? null : parseAddress(player),
    route: oneOf('route', route, ['EXTERNAL', 'INTERNAL']),
  }
}

export function checkEntry(place: EntryPlace): CheckedEntry {
  return { ...checkRecord(place), key: keyBytes(place.key) }
}

export function isSameRecord(one: CheckedRecord, other: CheckedRecord): boolean {
  return one.game === other.game && one.player === other.player && one.route === other.route
}

export function isSameEntry(write: AnyWrite, entry: CheckedEntry): boolean {
  return 'key' in write && isSameRecord(write, entry) && write.key.equals(entry.key)
}

/** What an entry holds after a write to it. An addition that the pallet refuses changes nothing. */
export function valueAfter(value: Buffer | null, write: CheckedWrite): Buffer | null {
  if (write.op !== 'add') return write.op === 'set' ? write.value : null
  return value?.length === 4 ? valueBytes((value.readInt32LE() + write.value.readInt32LE()) | 0) : value
}

export function recordId({ game, player, route }: CheckedRecord): string {
  return `${game}/${player}/${route}`
}

export function checkInt32(name: string, value: number): number {
  if (Number.isInteger(value) && value >= INT32_MIN && value <= INT32_MAX) return value
  throw badWrite(`The ${name} must be a whole number from ${INT32_MIN} to ${INT32_MAX}.`)
}

export function keyBytes(key: Key): Buffer {
  const bytes = plainBytes(key)
  if (!bytes) throw badWrite('A key must be a string, a Uint8Array, or {hex: "0x…"} with whole bytes.')
  return bytes
}

export function givenValue(value: Value): GivenValue {
  let untyped: Buffer | UserError
  try {
    untyped = valueBytes(value)
  } catch (error) {
    // No type has a use for these.
    if (!(error instanceof UserError) || value === undefined || isWrapper(value, 'hex')) throw error
    untyped = error
  }
  if (value instanceof Uint8Array || isWrapper(value, 'hex')) return { form: 'bytes', data: null, untyped }
  if (isWrapper(value, 'json')) return { form: 'json', data: copyOf(value.json), untyped }
  return { form: 'data', data: copyOf(value), untyped }
}

/** The caller may change its objects before their turn comes. `structuredClone` would lose a class's `toJSON`. */
function copyOf(data: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (data instanceof Uint8Array) return Buffer.from(data)
  if (typeof data !== 'object' || data === null || 'toJSON' in data) return data
  if (copies.has(data)) return copies.get(data)
  const isList = Array.isArray(data)
  if (!isList && Object.prototype.toString.call(data) !== '[object Object]') return data
  const copy = isList ? new Array(data.length) : Object.create(null)
  copies.set(data, copy)
  for (const [name, part] of Object.entries(data)) copy[name] = copyOf(part, copies)
  return copy
}

export function untypedBytes({ untyped }: GivenValue): Buffer {
  if (untyped instanceof UserError) throw untyped
  return untyped
}

export function valueBytes(value: Value): Buffer {
  if (typeof value === 'number') {
    const bytes = Buffer.alloc(4)
    bytes.writeInt32LE(checkInt32('value, as a number,', value))
    return bytes
  }
  if (isWrapper(value, 'withheld') && isWrapper(value, 'hex') && value.withheld)
    throw badWrite('The server withholds this value, so these bytes are not the value.')
  // The SDK's `Bytes` has both `hex` and `json`, and only the first is exact.
  const bytes = plainBytes(value) ?? (isWrapper(value, 'json') ? jsonBytes(value.json) : null)
  if (bytes) return bytes
  throw badWrite('A value must be a string, an int32, a Uint8Array, {json: …}, or {hex: "0x…"} with whole bytes.')
}

function plainBytes(value: unknown): Buffer | null {
  if (value instanceof Uint8Array) return Buffer.from(value)
  if (typeof value === 'string') {
    // Encoding would replace a lone surrogate, and so merge keys that differ.
    if (/\p{Surrogate}/u.test(value)) throw badWrite('A string holds half of a surrogate pair, which UTF-8 cannot say.')
    return Buffer.from(value)
  }
  const hex = isWrapper(value, 'hex') && value.hex
  const isHex = typeof hex === 'string' && hex.length % 2 === 0 && /^0x[0-9a-f]*$/i.test(hex)
  return isHex ? Buffer.from(hex.slice(2), 'hex') : null
}

function jsonBytes(json: unknown): Buffer {
  try {
    return Buffer.from(JSON.stringify(json))
  } catch {
    throw badWrite('The value under `json` has no JSON form: it is undefined, or holds a BigInt or a cycle.')
  }
}

function isWrapper<Field extends string>(value: unknown, field: Field): value is Record<Field, unknown> {
  return typeof value === 'object' && value !== null && field in value && Object.keys(value).length === 1
}

function checkGame(game: number): number {
  if (Number.isInteger(game) && game >= 0 && game < 2 ** 32) return game
  throw badWrite('The game must be a whole number from 0 to 4294967295.')
}

export function oneOf<const Name extends string>(field: string, value: unknown, names: Name[]): Name {
  if (names.includes(value as Name)) return value as Name
  throw badWrite(`The ${field} must be one of ${names.join(', ')}.`)
}

/** Whether two transactions have the same effect in either order. */
export function commute(some: AnyWrite[], others: AnyWrite[]): boolean {
  const interfere = (one: AnyWrite, other: AnyWrite) => {
    if (!('key' in one && 'key' in other)) return one.game === other.game
    return isSameEntry(one, other) && !(one.op === 'add' && other.op === 'add')
  }
  return !some.some((one) => others.some((other) => interfere(one, other)))
}
