import type { Hex } from '../chain/chain'
import { parseAddress } from '../decode/address'
import { UserError } from '../errors'

export type Route = 'EXTERNAL' | 'INTERNAL'
export type Access = 'EXTERNAL' | 'INTERNAL_EXTERNAL'

/** A string means its UTF-8 bytes, and is never guessed to be hex. */
export type Key = string | Uint8Array | { hex: string }
/** A number is stored as an int32, little-endian, and `json` as its UTF-8 text. */
export type Value = Key | number | { json: unknown }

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

/** A write with its defaults filled in, its accounts as public keys, and a copy of its bytes. */
export type CheckedWrite =
  | ({ op: 'set' | 'add'; key: Buffer; value: Buffer } & CheckedRecord)
  | ({ op: 'remove'; key: Buffer } & CheckedRecord)
  | { op: 'registerGame'; game: number; forgetOtherGames: boolean }
  | { op: 'addAuthority'; game: number; account: Hex; access: Access }
  | { op: 'removeAuthority'; game: number; account: Hex }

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

export function checkWrite(write: Write): CheckedWrite {
  const op = oneOf('op', write?.op, Object.keys(FIELDS) as Write['op'][])
  checkFields(write, ['op', ...FIELDS[op]])
  const game = checkGame(write.game)
  switch (write.op) {
    case 'set':
      return { op: 'set', ...checkRecord(write), key: keyBytes(write.key), value: valueBytes(write.value) }
    case 'remove':
      return { op: 'remove', ...checkRecord(write), key: keyBytes(write.key) }
    case 'add': {
      const record = checkRecord(write)
      if (record.player) throw badWrite("The pallet adds only to a world's counters. For a player's, use adjust.")
      return { op: 'add', ...record, key: keyBytes(write.key), value: valueBytes(checkInt32('amount', write.amount)) }
    }
    case 'registerGame':
      return { op: 'registerGame', game, forgetOtherGames: write.forgetOtherGames === true }
    case 'addAuthority': {
      const access = oneOf('access', write.access, ['EXTERNAL', 'INTERNAL_EXTERNAL'])
      return { op: 'addAuthority', game, account: checkAccount(write.account), access }
    }
    case 'removeAuthority':
      return { op: 'removeAuthority', game, account: checkAccount(write.account) }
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
    player: player == null ? null : checkAccount(player),
    route: oneOf('route', route, ['EXTERNAL', 'INTERNAL']),
  }
}

export function recordId({ game, player, route }: CheckedRecord): string {
  return `${game}/${player}/${route}`
}

export function checkAccount(address: string): Hex {
  const publicKey = parseAddress(address)
  if (publicKey.length !== 66) throw new UserError('BAD_ADDRESS', `${publicKey} is not a 32-byte account.`)
  return publicKey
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

export function valueBytes(value: Value): Buffer {
  if (typeof value === 'number') {
    const bytes = Buffer.alloc(4)
    bytes.writeInt32LE(checkInt32('value, as a number,', value))
    return bytes
  }
  const bytes = isWrapper(value, 'json') ? jsonBytes(value.json) : plainBytes(value)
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
export function commute(some: CheckedWrite[], others: CheckedWrite[]): boolean {
  const interfere = (one: CheckedWrite, other: CheckedWrite) => {
    if (!('key' in one && 'key' in other)) return one.game === other.game
    return recordId(one) === recordId(other) && one.key.equals(other.key) && !(one.op === 'add' && other.op === 'add')
  }
  return !some.some((one) => others.some((other) => interfere(one, other)))
}
