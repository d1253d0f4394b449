import type { Hex } from '../chain/chain'
import type { CallData, Decoded } from './block'
import { TypeKind, type Field, type Type, type TypeId, type Variant } from './metadata-types'
import { perRuntime } from './per-runtime'
import { ScaleInput } from './scale-input'

export type Reader<Value = Decoded> = (input: ScaleInput) => Value

const PRIMITIVES: Record<string, string> = {
  Bool: 'input.u8() !== 0',
  Str: 'input.text()',
  U8: 'input.u8()',
  U16: 'input.u16()',
  U32: 'input.u32()',
  U64: 'input.wide(8)',
  U128: 'input.wide(16)',
  U256: 'input.wide(32)',
  I8: 'input.signed(1)',
  I16: 'input.signed(2)',
  I32: 'input.signed(4)',
  I64: 'BigInt.asIntN(64, input.wide(8))',
  I128: 'BigInt.asIntN(128, input.wide(16))',
  I256: 'BigInt.asIntN(256, input.wide(32))',
}

/**
 * Reads what Subsquid's codec reads, to the same values, through a function generated for each type on first use.
 * Names from the metadata enter the generated code only as JSON strings.
 */
export class Codec {
  private readonly readers: Reader[]

  constructor(private readonly types: Type[]) {
    this.readers = types.map((_, id) => (input) => (this.readers[id] = this.compile(id))(input))
  }

  read(type: TypeId, input: ScaleInput): Decoded {
    return this.readers[type](input)
  }

  decode(type: TypeId, hex: Hex): Decoded {
    const input = new ScaleInput(hex)
    const value = this.read(type, input)
    input.assertEnd()
    return value
  }

  /** For the enum of all calls or all events: reads one straight to its `Pallet.name` and arguments. */
  recordReader(type: TypeId): Reader<CallData> {
    return this.choice(this.variants(type), (pallet) =>
      this.choice(this.variants(pallet.fields[0].type), ({ name, fields }) => {
        const args = fields[0]?.name ? `{${this.properties(fields)}}` : this.unnamed(fields)
        return this.generate(`return {name: ${JSON.stringify(`${pallet.name}.${name}`)}, args: ${args}}`)
      }),
    )
  }

  private variants(id: TypeId): Variant[] {
    const type = this.types[id]
    return type.kind === TypeKind.Variant ? type.variants : []
  }

  private compile(id: TypeId): Reader {
    const type = this.types[id]
    switch (type.kind) {
      case TypeKind.Sequence:
        return this.list('input.length()', type.type)
      case TypeKind.Array:
        return this.list(String(Number(type.len)), type.type)
      case TypeKind.Option:
        return this.generate(`return input.isSome() ? ${this.expression(type.type)} : undefined`)
      case TypeKind.Tuple:
        return this.generate(`return ${this.tuple(type.tuple)}`)
      case TypeKind.Composite:
        if (type.fields[0]?.name) return this.generate(`return {${this.properties(type.fields)}}`)
        return this.generate(`return ${this.tuple(type.fields.map((field) => field.type))}`)
      case TypeKind.Variant:
        return this.choice(type.variants, ({ name, fields }) => {
          if (fields.length === 0) {
            // Most enums in events are of this kind, and sharing their values spares the garbage collector.
            const value = Object.freeze({ __kind: name })
            return () => value
          }
          const kind = `__kind: ${JSON.stringify(name)}`
          if (fields[0]?.name) return this.generate(`return {${this.properties(fields)}, ${kind}}`)
          return this.generate(`return {${kind}, value: ${this.unnamed(fields)}}`)
        })
      default: {
        const leaf = this.leaf(type)
        if (leaf === undefined) throw new Error(`type ${id} cannot be read`)
        return this.generate(`return ${leaf}`)
      }
    }
  }

  private leaf(type: Type): string | undefined {
    switch (type.kind) {
      case TypeKind.Primitive:
        return PRIMITIVES[type.primitive]
      case TypeKind.Compact: {
        const integer = this.types[type.type]
        const isNarrow = integer.kind === TypeKind.Primitive && ['U8', 'U16', 'U32'].includes(integer.primitive)
        return isNarrow ? 'input.compact()' : 'BigInt(input.compact())'
      }
      case TypeKind.HexBytes:
        return 'input.hex(input.length())'
      case TypeKind.HexBytesArray:
        return `input.hex(${Number(type.len)})`
      case TypeKind.BitSequence:
        return 'input.bits()'
    }
  }

  private expression(id: TypeId): string {
    return this.leaf(this.types[id]) ?? `readers[${Number(id)}](input)`
  }

  private tuple(ids: TypeId[]): string {
    return ids.length ? `[${ids.map((id) => this.expression(id)).join(', ')}]` : 'null'
  }

  private unnamed(fields: Field[]): string {
    if (fields.length === 0) return 'undefined'
    return fields.length === 1 ? this.expression(fields[0].type) : this.tuple(fields.map((field) => field.type))
  }

  private properties(fields: Field[]): string {
    return fields.map((field) => `${JSON.stringify(field.name)}: ${this.expression(field.type)}`).join(', ')
  }

  private list(length: string, item: TypeId): Reader {
    return this.generate(
      `const items = []; for (let left = ${length}; left > 0; left--) items.push(${this.expression(item)}); return items`,
    )
  }

  private choice(variants: Variant[], compile: (variant: Variant) => Reader): Reader {
    const cases: (Reader | undefined)[] = []
    return (input) => {
      const index = input.u8()
      let read = cases[index]
      if (read === undefined) {
        const variant = variants.find((candidate) => candidate.index === index)
        if (!variant) throw new Error(`the metadata has no variant ${index} at byte ${input.position - 1}`)
        read = cases[index] = compile(variant)
      }
      return read(input)
    }
  }

  private generate(body: string): Reader {
    return new Function('readers', `return (input) => { ${body} }`)(this.readers)
  }
}

export const codecOf = perRuntime((runtime) => new Codec(runtime.description.types))
