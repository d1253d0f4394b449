import { isUtf8 } from 'node:buffer'
import type { Addresses, Json } from './reading'
import type { Field, Type, Types } from './types'

/** Anyone may send a contract any bytes, so what they can cost here and in PostgreSQL is bounded. */
const DEEPEST = 256
const ITEMS_PER_BYTE = 8
const SPARE_ITEMS = 1024

/** The least value for which a compact number may take each of its three short forms. */
const LEAST_COMPACT = [0n, 1n << 6n, 1n << 14n]

const ACCOUNT_TYPES: unknown[] = ['AccountId', 'AccountId32']
const PUBLIC_KEY = /^0x[0-9a-f]{64}$/

export class Malformed extends Error {}

/**
 * Reads SCALE into the API's JSON form, and refuses all that Rust's decoder refuses. The libraries' codecs do not:
 * they take any byte for a boolean, and polkadot.js pads data that ends too soon.
 */
export class ValueReader {
  private position = 0
  private depth = 0
  private itemsLeft: number

  constructor(
    private readonly types: Types,
    private readonly bytes: Buffer,
    private readonly addresses: Addresses,
  ) {
    this.itemsLeft = bytes.length * ITEMS_PER_BYTE + SPARE_ITEMS
  }

  get remaining(): number {
    return this.bytes.length - this.position
  }

  named(fields: Field[]): Record<string, Json> {
    return Object.fromEntries(fields.map(({ name, type }) => [name, this.value(type)]))
  }

  private value(id: number): Json {
    if (++this.depth > DEEPEST) throw new Malformed(`its values nest more than ${DEEPEST} deep`)
    const value = this.valueOfType(this.type(id))
    this.depth--
    return value
  }

  private valueOfType(type: Type): Json {
    switch (type.kind) {
      case 'primitive':
        return this.primitive(type.name)
      case 'compact':
        return this.compactOf(this.type(type.type))
      case 'list':
        return this.list(type.item, type.length ?? Number(this.compact()))
      case 'tuple':
        return type.items.length === 0 ? null : type.items.map((item) => this.value(item))
      case 'struct': {
        const value = this.fields(type.fields)
        const isKey = typeof value === 'string' && PUBLIC_KEY.test(value)
        return isKey && ACCOUNT_TYPES.includes(type.name) ? this.addresses.encode(value) : value
      }
      case 'enum': {
        const [index] = this.take(1)
        const variant = type.variants.get(index)
        if (!variant) throw new Malformed(`an enum has no variant ${index}`)
        const { name: __kind, fields } = variant
        if (fields[0]?.name) return { __kind, ...this.named(fields) }
        if (fields.length === 0) return type.isOption ? null : { __kind }
        const value = this.fields(fields)
        // Unwrapped, Some(None) would read as None.
        return type.isOption && value !== null && !this.isOption(fields[0].type) ? value : { __kind, value }
      }
    }
  }

  private fields(fields: Field[]): Json {
    if (fields[0]?.name) return this.named(fields)
    const values = fields.map(({ type }) => this.value(type))
    return values.length > 1 ? values : (values[0] ?? null)
  }

  private list(item: number, length: number): Json {
    const type = this.type(item)
    if (type.kind === 'primitive' && type.name === 'U8') return `0x${this.take(length).toString('hex')}`
    if ((this.itemsLeft -= length) < 0) throw new Malformed(`a list of ${length} items is longer than the data`)
    return Array.from({ length }, () => this.value(item))
  }

  private primitive(name: string): Json {
    if (name === 'Str') return textOf(this.take(Number(this.compact())))
    if (name === 'Char') {
      const point = this.take(4).readUInt32LE()
      if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) throw new Malformed(`${point} is no character`)
      return textOf(Buffer.from(String.fromCodePoint(point)))
    }
    if (name === 'Bool') {
      const [byte] = this.take(1)
      if (byte > 1) throw new Malformed(`a boolean is ${byte}`)
      return byte === 1
    }
    const bits = Number(name.slice(1))
    const value = this.unsigned(bits / 8)
    return integerOf(name[0] === 'I' ? BigInt.asIntN(bits, value) : value, bits)
  }

  /** The integer may stand in structs of one field. */
  private compactOf(type: Type): Json {
    if (type.kind === 'struct' && type.fields.length === 1) {
      const [{ name, type: inner }] = type.fields
      const value = this.compactOf(this.type(inner))
      return name ? { [name]: value } : value
    }
    if (type.kind === 'tuple' && type.items.length === 0) return null
    if (type.kind !== 'primitive') throw new Malformed('the metadata has a compact form of what is no integer')
    const [bits, value] = [Number(type.name.slice(1)), this.compact()]
    if (value >> BigInt(bits) > 0n) throw new Malformed(`${value} does not fit ${bits} bits`)
    return integerOf(value, bits)
  }

  private compact(): bigint {
    const [first] = this.take(1)
    const form = first & 3
    const length = form === 3 ? (first >> 2) + 4 : 2 ** form - 1
    const value = form === 3 ? this.unsigned(length) : (this.unsigned(length) << 6n) | BigInt(first >> 2)
    const least = LEAST_COMPACT[form] ?? 1n << BigInt(Math.max(30, 8 * (length - 1)))
    if (value < least) throw new Malformed(`the compact number ${value} is not in its shortest form`)
    return value
  }

  private unsigned(length: number): bigint {
    return this.take(length).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n)
  }

  private take(length: number): Buffer {
    if (length > this.remaining) throw new Malformed('the data ends too soon')
    return this.bytes.subarray(this.position, (this.position += length))
  }

  private isOption(id: number): boolean {
    const type = this.type(id)
    return type.kind === 'enum' && type.isOption
  }

  private type(id: number): Type {
    const type = this.types.get(id)
    if (!type) throw new Malformed(`type ${id} of the metadata cannot be read`)
    return type
  }
}

function integerOf(value: bigint, bits: number): Json {
  return bits > 32 ? value.toString() : Number(value)
}

/** PostgreSQL's JSON cannot hold NUL, and replacing it would make two strings one. */
function textOf(bytes: Buffer): Json {
  if (!isUtf8(bytes)) throw new Malformed('a string is not UTF-8')
  return bytes.includes(0) ? { hex: `0x${bytes.toString('hex')}` } : bytes.toString()
}
