import type { Hex } from '../chain/chain'
import { sharedHex } from './account-strings'

const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: false })

/** A cursor over SCALE bytes. It keeps their hex too, so that decoded bytes are slices of it and cost no encoding. */
export class ScaleInput {
  readonly bytes: Buffer
  position = 0

  constructor(private readonly source: Hex) {
    this.bytes = Buffer.from(source.slice(2), 'hex')
  }

  get remaining(): number {
    return this.bytes.length - this.position
  }

  /** Moves past `length` bytes and gives the place of the first. */
  take(length: number): number {
    const start = this.position
    if ((this.position = start + length) > this.bytes.length) throw new Error('the bytes end too soon')
    return start
  }

  assertEnd(): void {
    if (this.remaining > 0) throw new Error(`${this.remaining} bytes are left over`)
  }

  hex(length: number): Hex {
    if (length === 32) return sharedHex(this.bytes, this.take(32))
    const start = 2 + 2 * this.take(length)
    return '0x' + this.source.slice(start, start + 2 * length)
  }

  u8(): number {
    return this.bytes[this.take(1)]
  }

  u16(): number {
    return this.bytes.readUInt16LE(this.take(2))
  }

  u32(): number {
    return this.bytes.readUInt32LE(this.take(4))
  }

  signed(length: number): number {
    return this.bytes.readIntLE(this.take(length), length)
  }

  /** Most amounts fit a double, and one conversion is far cheaper than arithmetic on bigints. */
  wide(length: number): bigint {
    const { bytes } = this
    const start = this.take(length)
    let end = start + length
    while (end > start + 6 && bytes[end - 1] === 0) end--
    if (end <= start + 6) return BigInt(bytes.readUIntLE(start, end - start))
    let value = 0n
    while (end > start) value = (value << 8n) | BigInt(bytes[--end])
    return value
  }

  compact(): number | bigint {
    const first = this.u8()
    switch (first & 3) {
      case 0:
        return first >> 2
      case 1:
        return (first >> 2) + this.u8() * 64
      case 2:
        return (first >> 2) + this.bytes.readUIntLE(this.take(3), 3) * 64
      default: {
        const length = (first >> 2) + 4
        return length <= 6 ? this.bytes.readUIntLE(this.take(length), length) : this.wide(length)
      }
    }
  }

  /** The length of a list. Misread bytes may claim billions of items, which must fail before memory does. */
  length(): number {
    const length = this.compact()
    if (length > this.remaining * 8 + 1024) throw new Error(`a list of ${length} items is longer than the bytes`)
    return Number(length)
  }

  text(): string {
    const start = this.take(this.length())
    return UTF8.decode(this.bytes.subarray(start, this.position))
  }

  bits(): { bytes: Uint8Array; bitLength: number } {
    const bitLength = this.length()
    const start = this.take(Math.ceil(bitLength / 8))
    return { bytes: this.bytes.subarray(start, this.position), bitLength }
  }

  /** Whether an option holds a value. */
  isSome(): boolean {
    const tag = this.u8()
    if (tag > 1) throw new Error(`an option starts with ${tag}`)
    return tag === 1
  }
}
