import type { Runtime } from '@subsquid/substrate-runtime'
import { isAccountType } from './account-type'
import type { AddressFormat } from './address'
import type { CallData, Decoded } from './block'
import { TypeKind, type Field, type Type, type TypeId } from './metadata-types'
import { perRuntime } from './per-runtime'

/** Is handed each part that varies from value to value, and gives what is to be written in its place. */
export interface Holes {
  text(text: string): string
  bytes(hex: string): string
  /** For a list, which is one part however long it is. */
  whole(write: () => string): string
}

export interface JsonTarget extends Pick<AddressFormat, 'encode'> {
  holes?: Holes
}

type Writer = (value: Decoded, target: JsonTarget) => string

const varying = (text: string, { holes }: JsonTarget) => (holes ? holes.text(text) : text)

const WRAPPED = ['call', 'calls', 'proposal', 'main', 'fallback']
const NARROW = /^(Bool|[UI](8|16|32))$/

/**
 * Writes a runtime's values as the text of the API's JSON form: wide integers as decimal strings, bytes as hex,
 * accounts as addresses, a missing option as null. The text is fit for `jsonb`: a NUL in a string becomes U+FFFD.
 */
export class JsonWriter {
  private readonly types: Type[]
  private readonly writers: Writer[] = []
  private readonly calls = new Map<string, Writer>()
  private readonly events = new Map<string, Writer>()

  constructor(private readonly runtime: Runtime) {
    this.types = runtime.description.types
  }

  value(type: TypeId, value: Decoded, target: JsonTarget): string {
    return (this.writers[type] ??= this.compile(this.types[type]))(value, target)
  }

  callArgs({ name, args }: CallData, target: JsonTarget): string {
    let write = this.calls.get(name)
    if (!write) this.calls.set(name, (write = this.fields(this.runtime.calls.get(name).fields)))
    return write(args, target)
  }

  /** Without the calls that it wraps. */
  wrapperArgs({ name, args }: CallData, target: JsonTarget): string {
    const own = this.runtime.calls.get(name).fields.filter((field) => !WRAPPED.includes(field.name!))
    return own.length > 0 ? this.fields(own)(args, target) : '{}'
  }

  eventArgs({ name, args }: CallData, target: JsonTarget): string {
    let write = this.events.get(name)
    if (!write) this.events.set(name, (write = this.fields(this.runtime.events.get(name).fields)))
    return write(args, target)
  }

  private compile(type: Type): Writer {
    switch (type.kind) {
      case TypeKind.Primitive:
        if (type.primitive === 'Str')
          return (text: string, target) => varying(JSON.stringify(text.replaceAll('\0', '\ufffd')), target)
        if (NARROW.test(type.primitive)) return (value, target) => varying(`${value}`, target)
        return (value, target) => `"${varying(`${value}`, target)}"`
      case TypeKind.Compact:
        return this.compile(this.types[type.type])
      case TypeKind.HexBytes:
      case TypeKind.HexBytesArray:
        if (isAccountType(this.runtime, type)) return (key, target) => `"${target.encode(key)}"`
        return (hex, { holes }) => `"${holes ? holes.bytes(hex) : hex}"`
      case TypeKind.BitSequence:
        return ({ bytes }, target) => `"0x${varying(Buffer.from(bytes).toString('hex'), target)}"`
      case TypeKind.Option:
        return (value, target) => (value === undefined ? 'null' : this.value(type.type, value, target))
      case TypeKind.Sequence:
      case TypeKind.Array:
        return (items: Decoded[], target) => {
          const write = () => items.map((item) => this.value(type.type, item, target)).join()
          return `[${target.holes ? target.holes.whole(write) : write()}]`
        }
      case TypeKind.Tuple:
        return this.tuple(type.tuple)
      case TypeKind.Composite:
        return type.fields[0]?.name ? this.struct('{', type.fields) : this.tuple(type.fields.map((field) => field.type))
      case TypeKind.Variant: {
        const cases = new Map<string, Writer>()
        return (value, target) => {
          let write = cases.get(value.__kind)
          if (!write) {
            const { name, fields } = type.variants.find((variant) => variant.name === value.__kind)!
            cases.set(name, (write = this.variant(name, fields)))
          }
          return write(value, target)
        }
      }
      default:
        return () => 'null'
    }
  }

  private variant(name: string, fields: Field[]): Writer {
    const opening = piece(`{"__kind":${JSON.stringify(name)}`)
    if (fields.length === 0) {
      const whole = piece(`${opening}}`)
      return () => whole
    }
    if (fields[0].name) return this.struct(`${opening},`, fields)
    const write = this.fields(fields)
    return ({ value }, target) => `${opening},"value":${write(value, target)}}`
  }

  private fields(fields: Field[]): Writer {
    if (fields[0]?.name) return this.struct('{', fields)
    if (fields.length === 1) return (value, target) => this.value(fields[0].type, value, target)
    return this.tuple(fields.map((field) => field.type))
  }

  private struct(opening: string, fields: Field[]): Writer {
    const labels = fields.map(({ name }, place) => piece(`${place === 0 ? opening : ','}${JSON.stringify(name)}:`))
    return (value, target) => {
      let text = ''
      for (let place = 0; place < fields.length; place++)
        text += labels[place] + this.value(fields[place].type, value[fields[place].name!], target)
      return `${text}}`
    }
  }

  private tuple(types: TypeId[]): Writer {
    if (types.length === 0) return () => 'null'
    return (items, target) => {
      let text = ''
      for (let place = 0; place < types.length; place++)
        text += (place === 0 ? '[' : ',') + this.value(types[place], items[place], target)
      return `${text}]`
    }
  }
}

/** Names from the metadata are held as UTF-16, and one of them makes a whole text several times slower to write out. */
function piece(text: string): string {
  return Buffer.from(text).toString()
}

export const jsonWriterOf = perRuntime((runtime) => new JsonWriter(runtime))

/** A value of one of the runtime's types, in the API's JSON form. */
export function toJson(runtime: Runtime, addresses: JsonTarget, type: TypeId, value: Decoded): unknown {
  return value === undefined ? null : JSON.parse(jsonWriterOf(runtime).value(type, value, addresses))
}

export function callArgsToJson(runtime: Runtime, addresses: JsonTarget, call: CallData): unknown {
  return JSON.parse(jsonWriterOf(runtime).callArgs(call, addresses))
}

export function eventArgsToJson(runtime: Runtime, addresses: JsonTarget, event: CallData): unknown {
  return JSON.parse(jsonWriterOf(runtime).eventArgs(event, addresses))
}
