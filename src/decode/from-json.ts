import type { Runtime } from '@subsquid/substrate-runtime'
import { startOfText } from '../cut-text'
import { UserError } from '../errors'
import { isAccountType } from './account-type'
import { parseAddress } from './address'
import type { Decoded } from './block'
import { TypeKind, type Field, type Type, type TypeId } from './metadata-types'
import { looseName } from './loose-name'

/**
 * Takes a value in the API's JSON form, ready for the runtime's codec to encode. An enum with no fields may be its
 * name alone. `where` names the value in the `BAD_INPUT` error that a misfit gets.
 */
export function fromJson(runtime: Runtime, type: TypeId, json: unknown, where: string): Decoded {
  return new JsonReader(runtime).read(type, json, where)
}

class JsonReader {
  private readonly types: Type[]

  constructor(private readonly runtime: Runtime) {
    this.types = runtime.description.types
  }

  read(id: TypeId, json: Decoded, where: string): Decoded {
    const type = this.types[id]
    switch (type.kind) {
      case TypeKind.Primitive:
        if (type.primitive === 'Bool') return typeof json === 'boolean' ? json : misfit(where, json, 'true or false')
        if (type.primitive === 'Str') return typeof json === 'string' ? json : misfit(where, json, 'a string')
        return integer(type.primitive, json, where)
      case TypeKind.Compact:
        return this.read(type.type, json, where)
      case TypeKind.HexBytes:
        return isHex(json) ? json.toLowerCase() : misfit(where, json, 'bytes in hex, with 0x')
      case TypeKind.HexBytesArray: {
        const isAccount = isAccountType(this.runtime, type) && [20, 32].includes(type.len)
        const hex = isAccount && typeof json === 'string' ? parseAddress(json) : json
        const fits = isHex(hex) && hex.length === 2 + 2 * type.len
        return fits
          ? hex.toLowerCase()
          : misfit(where, json, isAccount ? 'an address' : `${type.len} bytes in hex, with 0x`)
      }
      case TypeKind.Option:
        return json == null ? undefined : this.read(type.type, json, where)
      case TypeKind.Sequence:
        if (!Array.isArray(json)) return misfit(where, json, 'a list')
        return json.map((item, place) => this.read(type.type, item, `${where}[${place}]`))
      case TypeKind.Array:
        return this.tuple(Array<TypeId>(type.len).fill(type.type), json, where)
      case TypeKind.Tuple:
        return type.tuple.length === 0 ? null : this.tuple(type.tuple, json, where)
      case TypeKind.Composite:
        return this.fields(type.fields, json, where)
      case TypeKind.Variant: {
        const name = typeof json === 'string' ? json : String(json?.__kind)
        const variant = type.variants.find((candidate) => looseName(candidate.name) === looseName(name))
        if (!variant)
          return misfit(
            where,
            json,
            `one of ${type.variants
              .slice(0, 12)
              .map((each) => each.name)
              .join(', ')}`,
          )
        const { fields, name: __kind } = variant
        if (fields.length === 0) return { __kind }
        if (fields[0].name) return { ...this.fields(fields, json, where), __kind }
        return { __kind, value: this.fields(fields, json.value, `${where}.value`) }
      }
      default:
        return misfit(where, json, 'of a type that JSON cannot give')
    }
  }

  private fields(fields: Field[], json: Decoded, where: string): Decoded {
    if (!fields[0].name) {
      return fields.length === 1
        ? this.read(fields[0].type, json, where)
        : this.tuple(
            fields.map(({ type }) => type),
            json,
            where,
          )
    }
    if (typeof json !== 'object' || json === null)
      return misfit(where, json, `an object with ${fields.map(({ name }) => name).join(', ')}`)
    return Object.fromEntries(fields.map(({ name, type }) => [name, this.read(type, json[name!], `${where}.${name}`)]))
  }

  private tuple(types: TypeId[], json: Decoded, where: string): Decoded[] {
    if (!Array.isArray(json) || json.length !== types.length)
      return misfit(where, json, `a list of ${types.length} values`)
    return types.map((type, place) => this.read(type, json[place], `${where}[${place}]`))
  }
}

export function isHex(text: unknown): text is string {
  return typeof text === 'string' && text.length % 2 === 0 && /^0x[\da-f]*$/i.test(text)
}

function integer(primitive: string, json: unknown, where: string): number | bigint {
  const bits = Number(primitive.slice(1))
  if (Number.isSafeInteger(json) || (typeof json === 'string' && /^-?\d{1,78}$/.test(json))) {
    const value = BigInt(json as number | string)
    const fitted = primitive[0] === 'I' ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value)
    if (value === fitted) return bits <= 32 ? Number(value) : value
  }
  return misfit(where, json, `a whole number that fits ${primitive.toLowerCase()}, or its decimal string`)
}

function misfit(where: string, json: unknown, wanted: string): never {
  throw new UserError(
    'BAD_INPUT',
    `\`${where}\` is ${startOfText(JSON.stringify(json) ?? 'missing', 80)}, and must be ${wanted}.`,
  )
}
