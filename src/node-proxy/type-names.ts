import type { Runtime } from '@subsquid/substrate-runtime'
import { isAccountType } from '../decode/account-type'
import { TypeKind, type Field, type TypeId } from '../decode/metadata-types'

/** Writes types for people, and gathers the definitions of the structs and enums that it names. */
export class TypeNames {
  readonly definitions = new Map<string, unknown>()
  private readonly names = new Map<TypeId, string>()

  constructor(private readonly runtime: Runtime) {
    // Defining these would pull in every type of the runtime.
    this.names.set(runtime.description.call, 'Call').set(runtime.description.event, 'Event')
  }

  fields(fields: Field[]): { name: string | null; type: string }[] {
    return fields.map(({ name, type }) => ({ name: name ?? null, type: this.name(type) }))
  }

  name(id: TypeId): string {
    const type = this.runtime.description.types[id]
    switch (type.kind) {
      case TypeKind.Primitive:
        return type.primitive.toLowerCase()
      case TypeKind.Compact:
        return `Compact<${this.name(type.type)}>`
      case TypeKind.HexBytes:
        return 'Bytes'
      case TypeKind.HexBytesArray:
        return isAccountType(this.runtime, type) ? 'AccountId' : `[u8; ${type.len}]`
      case TypeKind.BitSequence:
        return 'BitVec'
      case TypeKind.Option:
        return `Option<${this.name(type.type)}>`
      case TypeKind.Sequence:
        return `Vec<${this.name(type.type)}>`
      case TypeKind.Array:
        return `[${this.name(type.type)}; ${type.len}]`
      case TypeKind.Tuple:
        return `(${type.tuple.map((part) => this.name(part)).join(', ')})`
      case TypeKind.Composite:
        return this.define(id, () => ({ fields: this.fields(type.fields) }))
      case TypeKind.Variant:
        return this.define(id, () => ({
          variants: type.variants.map(({ name, index, fields }) => ({ name, index, fields: this.fields(fields) })),
        }))
      default:
        return 'Never'
    }
  }

  private define(id: TypeId, describe: () => unknown): string {
    const known = this.names.get(id)
    if (known) return known
    const plain = this.runtime.description.types[id].path?.at(-1) ?? 'Type'
    const name = [...this.names.values()].includes(plain) ? `${plain}${id}` : plain
    this.names.set(id, name)
    this.definitions.set(name, describe())
    return name
  }
}
