import type { Hex } from '../chain/chain'
import type { Decoded } from '../decode/block'
import type { Sort, Wanted } from '../decode/fields'
import { UnknownShape } from './skips'

/** Gives a decoded value its type, or throws `UnknownShape`. It also says how a field that holds one is found. */
export type Parser<Value> = ((value: Decoded) => Value) & Wanted

const MAX_INTEGER = 2 ** 31 - 1

export function refuse(value: Decoded, wanted: string): never {
  throw new UnknownShape(`expected ${wanted}, and found ${value?.__kind ?? typeof value}`)
}

export function parser<Value>(sorts: Sort[], parse: (value: Decoded) => Value): Parser<Value> {
  return Object.assign(parse, { sorts })
}

export const amount = parser(['amount'], (value) =>
  typeof value === 'bigint' || typeof value === 'number' ? BigInt(value) : refuse(value, 'an amount'),
)

/** One that fits an `integer` column. */
export const integer = parser(['count'], (value) =>
  amount(value) <= MAX_INTEGER ? Number(value) : refuse(value, 'a small integer'),
)

export const flag = parser(['flag'], (value) => (typeof value === 'boolean' ? value : refuse(value, 'a boolean')))

export const bytes = parser<Hex>(['bytes'], (value) =>
  typeof value === 'string' && value.startsWith('0x') ? value : refuse(value, 'bytes'),
)

export const account = parser<Hex>(['account'], (value) =>
  bytes(value).length > 2 + 2 * 8 ? value : refuse(value, "an account's key"),
)

export const anything: Parser<Decoded> = (value) => value

/** The name of an enum's variant. */
export const kind = parser<string>(['enum'], (value) => value?.__kind ?? refuse(value, 'an enum'))

/** An account as a call names it. Null where it is given by its index. */
export const lookup = parser<Hex | null>(['account', 'enum'], (value) => {
  if (typeof value === 'string') return account(value)
  return ['Id', 'AccountId', 'Address32', 'Address20'].includes(kind(value)) ? account(value.value) : null
})

/** Whether a dispatch succeeded: a boolean in early runtimes, then a result. */
export const outcome = parser(['flag', 'enum'], (value) => (typeof value === 'boolean' ? value : result(value)))
const result = oneOf({ Ok: true, Err: false })

/** A list, or the parts of a tuple. */
export function partsOf(value: Decoded): Decoded[] {
  return Array.isArray(value) ? value : refuse(value, 'a list')
}

export function listOf<Value>(item: Parser<Value>): Parser<Value[]> {
  return parser(['list'], (value) => partsOf(value).map((each) => item(each)))
}

/** A field that only some runtimes have. It is found by its name alone. */
export function optional<Value>(parse: Parser<Value>): Parser<Value | undefined> {
  const orNothing = (value: Decoded) => (value === undefined ? undefined : parse(value))
  return Object.assign(orNothing, parse, { isOptional: true })
}

/** A field that runtimes also know by these names. */
export function named<Value>(parse: Parser<Value>, ...aliases: string[]): Parser<Value> {
  return Object.assign((value: Decoded) => parse(value), parse, { aliases })
}

/** A variant's fields. Before metadata V14, and for a variant that wraps a struct, they stand under `value`. */
export function fieldsOf(variant: Decoded): Decoded {
  return typeof variant.value === 'object' && variant.value !== null ? variant.value : variant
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
  return parser(['enum'], (value) =>
    Object.hasOwn(names, kind(value)) ? names[value.__kind] : refuse(value, Object.keys(names).join(' or ')),
  )
}
