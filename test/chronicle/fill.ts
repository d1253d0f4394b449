import type { Runtime } from '@subsquid/substrate-runtime'
import { type Field, TypeKind } from '../../src/decode/metadata-types'

export const key = (byte: number) => `0x${byte.toString(16).padStart(2, '0').repeat(32)}`

const REMARK = { __kind: 'System', value: { __kind: 'remark', remark: '0x01' } }
const DEEPEST = 8

/**
 * Makes whole values of a runtime's types from the parts that a test cares about, whatever their shape in that runtime.
 * On turn 0 the rest is empty. On a later turn each number is the turn, each list has one item, and enums take turns.
 */
export class Filler {
  constructor(
    private readonly runtime: Runtime,
    private readonly turn = 0,
  ) {}

  value(id: number, given?: any, depth = 0): any {
    const { turn } = this
    const type = this.runtime.description.types[id]
    const inner = (part: number, value?: any) => this.value(part, value, depth + 1)
    const isFull = turn > 0 && depth < DEEPEST
    switch (type.kind) {
      case TypeKind.Primitive:
        if (type.primitive === 'Bool') return given ?? turn % 2 === 1
        if (type.primitive === 'Str') return given ?? ''
        return /^[UI](8|16|32)$/.test(type.primitive) ? Number(given ?? turn) : BigInt(given ?? turn)
      case TypeKind.Compact:
        return this.value(type.type, given, depth)
      case TypeKind.HexBytes:
        return given ?? (turn > 0 ? '0x00ff41' : '0x')
      case TypeKind.HexBytesArray:
        return given ?? `0x${turn.toString(16).padStart(2, '0').repeat(type.len)}`
      case TypeKind.Option:
        return given === undefined && !(isFull && turn % 2 === 1) ? undefined : inner(type.type, given)
      case TypeKind.Sequence:
        return (given ?? (isFull ? [undefined] : [])).map((item: any) => inner(type.type, item))
      case TypeKind.Array:
        return Array.from({ length: type.len }, (_, place) => inner(type.type, given?.[place]))
      case TypeKind.Tuple:
        return type.tuple.length === 0 ? null : type.tuple.map((part, place) => inner(part, given?.[place]))
      case TypeKind.Composite:
        return this.fields(type.fields, given, depth)
      case TypeKind.Variant: {
        const named = (name: string) => type.variants.find((variant) => variant.name === name)
        if (named('System') && named('Timestamp')) given ??= REMARK
        if (typeof given === 'string' && given.startsWith('0x'))
          given = { __kind: named('Id') ? 'Id' : 'AccountId', value: given }
        const { __kind, ...rest } = typeof given === 'string' ? { __kind: given } : (given ?? {})
        const possible = type.variants.filter(({ fields }) => !fields.some((field) => this.isVoid(field.type)))
        const variant = __kind ? named(__kind) : possible[isFull ? turn % possible.length : 0]
        if (!variant) throw new Error(`${this.runtime.specName} ${this.runtime.specVersion} has no variant ${__kind}`)
        if (variant.fields.length === 0) return { __kind: variant.name }
        if (variant.fields[0].name) return { __kind: variant.name, ...this.fields(variant.fields, rest, depth) }
        const value = 'value' in rest ? rest.value : Object.keys(rest).length > 0 ? rest : undefined
        return {
          __kind: variant.name,
          value: this.fields(variant.fields, variant.fields.length === 1 ? [value] : value, depth),
        }
      }
      default:
        throw new Error(`No filling for a type of kind ${type.kind}`)
    }
  }

  private isVoid(id: number): boolean {
    const type = this.runtime.description.types[id]
    return type.kind === TypeKind.Variant && type.variants.length === 0
  }

  /** `given` is a list in the fields' order, or an object. */
  fields(fields: Field[], given?: any, depth = 0): any {
    const values = fields.map(({ name, type }, place) =>
      this.value(type, Array.isArray(given) ? given[place] : given?.[name!], depth + 1),
    )
    if (fields[0]?.name) return Object.fromEntries(fields.map(({ name }, place) => [name, values[place]]))
    return fields.length === 0 ? null : fields.length === 1 ? values[0] : values
  }
}
