import type { Hex } from '../chain/chain'
import type { Decoded } from '../decode/block'

/** Gives a decoded value its type, or throws where it has another shape. */
export type Parser<Value> = (value: Decoded) => Value

const MAX_INTEGER = 2 ** 31 - 1

function refuse(value: Decoded, wanted: string): never {
  throw new TypeError(`expected ${wanted}, and found ${value?.__kind ?? typeof value}`)
}

export const amount: Parser<bigint> = (value) =>
  typeof value === 'bigint' || typeof value === 'number' ? BigInt(value) : refuse(value, 'an amount')

/** One that fits an `integer` column. */
export const integer: Parser<number> = (value) =>
  amount(value) <= MAX_INTEGER ? Number(value) : refuse(value, 'a small integer')

export const flag: Parser<boolean> = (value) => (typeof value === 'boolean' ? value : refuse(value, 'a boolean'))

export const bytes: Parser<Hex> = (value) =>
  typeof value === 'string' && value.startsWith('0x') ? value : refuse(value, 'bytes')

export const account: Parser<Hex> = (value) =>
  bytes(value).length > 2 + 2 * 8 ? value : refuse(value, "an account's key")

export const anything: Parser<Decoded> = (value) => value

/** The name of an enum's variant. */
export const kind: Parser<string> = (value) => value?.__kind ?? refuse(value, 'an enum')

/** An account as a call names it. Null where it is given by its index. */
export const lookup: Parser<Hex | null> = (value) => {
  if (typeof value === 'string') return account(value)
  return ['Id', 'AccountId', 'Address32', 'Address20'].includes(kind(value)) ? account(value.value) : null
}

/** Whether a dispatch succeeded: a boolean in early runtimes, then a result. */
export const outcome: Parser<boolean> = (value) => (typeof value === 'boolean' ? value : kind(value) === 'Ok')

export function listOf<Value>(item: Parser<Value>): Parser<Value[]> {
  return (value) => (Array.isArray(value) ? value.map(item) : refuse(value, 'a list'))
}

/** A field that only some runtimes have. It is found by its name alone. */
export function optional<Value>(parse: Parser<Value>): Parser<Value | undefined> {
  return Object.assign((value: Decoded) => (value === undefined ? undefined : parse(value)), { isOptional: true })
}

/** A variant's fields. Before metadata V14, and for a variant that wraps a struct, they stand under `value`. */
export function fieldsOf(variant: Decoded): Decoded {
  return typeof variant.value === 'object' ? variant.value : variant
}

/** Users' bytes as text that PostgreSQL takes. */
export function text(value: Hex): string {
  return Buffer.from(value.slice(2), 'hex').toString().replaceAll('\0', '\ufffd')
}

/** SCALE's form of a u32. */
export function u32(value: number): Buffer {
  const encoded = Buffer.alloc(4)
  encoded.writeUInt32LE(value)
  return encoded
}

/** Gives our name for each variant of an enum. */
export function oneOf<const Name>(names: Record<string, Name>): Parser<Name> {
  return (value) =>
    Object.hasOwn(names, kind(value)) ? names[value.__kind] : refuse(value, Object.keys(names).join(' or '))
}
