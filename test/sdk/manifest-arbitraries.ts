import { encode as encodeAddress } from '@subsquid/ss58-codec'
import fc from 'fast-check'
import type { manifests } from 'metasave-indexer/client'

type Type = manifests.Type
type Data = manifests.Data

export const SS58_PREFIX = 137
export const INTEGER_TYPES = ['u8', 'u16', 'u32', 'u64', 'u128', 'i8', 'i16', 'i32', 'i64', 'i128'] as const

const text = fc.string({ unit: 'binary' }).map((some) => some.replaceAll('\0', ''))
const name = fc.oneof(text.filter(Boolean), fc.constantFrom('__proto__', 'constructor', '0', 'a'))
const finite = { noNaN: true, noDefaultInfinity: true }

export const anyType: fc.Arbitrary<Type> = fc.letrec<{ type: Type }>((tie) => ({
  type: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...INTEGER_TYPES, 'f32', 'f64', 'bool', 'address', 'text', 'json', 'bytes'),
    fc
      .uniqueArray(fc.tuple(name, tie('type')), { minLength: 1, maxLength: 4, selector: ([field]) => field })
      .map((struct) => ({ struct })),
    fc.tuple(tie('type'), fc.integer({ min: 1, max: 3 })).map((array) => ({ array })),
    tie('type').map((list) => ({ list })),
    tie('type').map((option) => (typeof option === 'object' && 'option' in option ? option : { option })),
    fc.uniqueArray(name, { minLength: 1 }).map((names) => ({ enum: names })),
  ),
})).type

export function integerOf(type: manifests.IntegerType): fc.Arbitrary<bigint> {
  const count = 1n << BigInt(type.slice(1))
  const min = type.startsWith('i') ? -count / 2n : 0n
  return fc.bigInt({ min, max: min + count - 1n })
}

/** Values as `decode` gives them. */
export function dataOf(type: Type): fc.Arbitrary<Data> {
  if (typeof type === 'string') return simpleDataOf(type)
  if ('struct' in type) {
    const fields = type.struct.map(([field, inner]) => fc.tuple(fc.constant(field), dataOf(inner)))
    return fc.tuple(...fields).map((entries) => Object.fromEntries(entries))
  }
  if ('array' in type) return fc.array(dataOf(type.array[0]), { minLength: type.array[1], maxLength: type.array[1] })
  if ('list' in type) return fc.array(dataOf(type.list), { maxLength: typeof type.list === 'string' ? 70 : 3 })
  return 'option' in type ? fc.option(dataOf(type.option)) : fc.constantFrom(...type.enum)
}

function simpleDataOf(type: manifests.SimpleType): fc.Arbitrary<Data> {
  switch (type) {
    case 'f32':
      // Any six digits come back from an f32.
      return fc
        .tuple(fc.integer({ min: -999_999, max: 999_999 }), fc.integer({ min: -30, max: 30 }))
        .map(([digits, exponent]) => Number(`${digits}e${exponent}`))
    case 'f64':
      return fc.double(finite).map((value) => value || 0)
    case 'bool':
      return fc.boolean()
    case 'address':
      return fc
        .uint8Array({ minLength: 32, maxLength: 32 })
        .map((bytes) => encodeAddress({ prefix: SS58_PREFIX, bytes }))
    case 'text':
      return text
    case 'json':
      return fc.json({ maxDepth: 2 }).map((json) => JSON.parse(json))
    case 'bytes':
      return fc.uint8Array({ maxLength: 70, size: 'max' }).map((bytes) => `0x${Buffer.from(bytes).toString('hex')}`)
    default:
      return integerOf(type).map((value) => (Number(type.slice(1)) > 32 ? String(value) : Number(value)))
  }
}

export const anyTypedData = anyType.chain((type) => fc.tuple(fc.constant(type), dataOf(type)))
