import type { Route, Scope } from '../types'

/** A game's manifest is the value of this key, in its world, on the `INTERNAL` route. */
export const MANIFEST_KEY = '$manifest'

/** What keeps a stranger's manifest cheap. Texts are measured in bytes of UTF-8. */
export const LIMITS = Object.freeze({
  bytes: 65_536,
  keys: 256,
  /** Composite types within each other. */
  nesting: 8,
  /** The fields of a struct, and the names of an enum. */
  members: 256,
  arrayLength: 4096,
  keyBytes: 256,
  /** The name of a game, a field or a variant, and a unit. */
  nameBytes: 128,
  descriptionBytes: 2048,
  /** Arrays and objects within each other, in a manifest or a `json` value. */
  jsonNesting: 64,
  /** The parts of one value: itself, and every field, item and option's content in it. */
  parts: 16_384,
})

export const INTEGER_BYTES = { u8: 1, u16: 2, u32: 4, u64: 8, u128: 16, i8: 1, i16: 2, i32: 4, i64: 8, i128: 16 }

export type IntegerType = keyof typeof INTEGER_BYTES
export type FloatType = 'f32' | 'f64'
export type SimpleType = IntegerType | FloatType | 'bool' | 'address' | 'text' | 'json' | 'bytes'

export const SIMPLE_TYPES = [...Object.keys(INTEGER_BYTES), 'f32', 'f64', 'bool', 'address', 'text', 'json', 'bytes']

export type Type =
  | SimpleType
  | { struct: readonly (readonly [name: string, type: Type])[] }
  | { array: readonly [item: Type, length: number] }
  | { list: Type }
  | { option: Type }
  | { enum: readonly string[] }

export type Data = null | boolean | number | string | Data[] | { [name: string]: Data }

export type Better = 'HIGHER' | 'LOWER'

export interface DeclaredKey {
  scope: Scope
  /** Null for both routes. */
  route: Route | null
  /** One that ends in `*` stands for all with that start. */
  key: string
  type: Type
  unit: string | null
  /** Unless given, `HIGHER` for a number and null for any other type. */
  better: Better | null
  description: string | null
}

export interface Manifest {
  name: string | null
  description: string | null
  keys: DeclaredKey[]
  /** Why it counts as none. It then has no name, description or keys. */
  problem: string | null
}

export const isInteger = (type: Type | null | undefined): type is IntegerType =>
  typeof type === 'string' && /^[ui]\d/.test(type)

/** Whether values of the type have a `number`, and can be ranked. */
export const isNumeric = (type: Type | null | undefined): type is IntegerType | FloatType =>
  isInteger(type) || type === 'f32' || type === 'f64'

export function rangeOf(type: IntegerType): [least: bigint, most: bigint] {
  const count = 1n << BigInt(INTEGER_BYTES[type] * 8)
  return type[0] === 'i' ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n]
}

export const isIndex = (step: string) => /^(0|[1-9]\d*)$/.test(step)

/**
 * The type that a path of field names and indexes leads to, or null where no value can have that path.
 * An option stands for its content, and whatever is inside `json` is `json`.
 */
export function typeAt(type: Type, path: readonly string[]): Type | null {
  if (typeof type === 'object' && 'option' in type) return typeAt(type.option, path)
  if (path.length === 0 || type === 'json') return type
  if (typeof type === 'string' || 'enum' in type) return null
  const [step, ...rest] = path
  if ('list' in type) return isIndex(step) ? typeAt(type.list, rest) : null
  if ('array' in type) return isIndex(step) && Number(step) < type.array[1] ? typeAt(type.array[0], rest) : null
  const field = type.struct.find(([name]) => name === step)
  return field ? typeAt(field[1], rest) : null
}

/** A short name for messages, such as `list of u32`. It holds none of the manifest's own text. */
export function typeName(type: Type): string {
  if (typeof type === 'string') return type
  if ('list' in type) return `list of ${typeName(type.list)}`
  if ('array' in type) return `array of ${type.array[1]} ${typeName(type.array[0])}`
  if ('option' in type) return `optional ${typeName(type.option)}`
  return 'struct' in type ? 'struct' : 'enum'
}
