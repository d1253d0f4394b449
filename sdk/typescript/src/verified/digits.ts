// Bytes as the trie reader has them: lower-case hex digits with no `0x`.
import { Bytes } from '../index'

export const digitsOf = (bytes: Uint8Array) => new Bytes(bytes).hex.slice(2)

export const bytesOf = (digits: string) => Bytes.fromHex(digits).bytes

/** Null for anything but `0x` and whole bytes. */
export function parseHex(text: unknown): string | null {
  if (typeof text !== 'string' || !text.startsWith('0x') || text.length % 2) return null
  const digits = text.slice(2).toLowerCase()
  return /[^\da-f]/.test(digits) ? null : digits
}

export const littleEndian = (digits: string) => bytesOf(digits).reduceRight((sum, byte) => sum * 256 + byte, 0)

/** Reads SCALE, and throws a `RangeError` at the end of the bytes. */
export class ScaleReader {
  private at = 0

  constructor(private readonly digits: string) {}

  take(bytes: number): string {
    if (this.at + 2 * bytes > this.digits.length) throw new RangeError('The bytes end too soon.')
    return this.digits.slice(this.at, (this.at += 2 * bytes))
  }

  compact(): number {
    const first = parseInt(this.take(1), 16)
    const [mode, rest] = [first & 3, first >> 2]
    if (mode === 0) return rest
    return mode === 3 ? littleEndian(this.take(rest + 4)) : rest + 64 * littleEndian(this.take(2 ** mode - 1))
  }
}
