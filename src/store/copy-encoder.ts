/** What a cell of each SQL type takes. */
export interface CellOf {
  bool: boolean
  /** One ASCII character. */
  char: string
  int2: number
  int4: number
  int8: number | bigint
  /** A whole number. */
  numeric: number | bigint
  text: string
  /** A string is 0x-hex. */
  bytea: Buffer | string
  /** JSON text. */
  jsonb: string
  /** Milliseconds. */
  timestamptz: number
  /** These two are written as ids, by `Dictionaries`. */
  account: string
  name: string
}

/** The ids that are known already, by their texts. */
export type KnownIds = Record<'account' | 'name', ReadonlyMap<string, number>>

/** A cell that still lacks its id. */
export interface Blank {
  text: string
  buffer: Buffer
  offset: number
}

type CellWriters = { [Type in keyof CellOf]: (cell: CellOf[Type]) => void }

const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1')
const TRAILER = Buffer.from([0xff, 0xff])
const POSTGRES_EPOCH = Date.UTC(2000, 0, 1)
const FIRST_CHUNK = 2048
const LARGEST_CHUNK = 256 * 1024
/** Up to this length, a loop copies ASCII faster than a call into Buffer. */
const SHORT_TEXT = 24
const DIGIT_VALUES = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
)

/** The binary format of `COPY`, with a method for each SQL type. */
export class CopyEncoder implements CellWriters {
  readonly blanks = { account: [] as Blank[], name: [] as Blank[] }
  private readonly full: Buffer[] = []
  private buffer = Buffer.allocUnsafe(FIRST_CHUNK)
  private end = 0

  constructor(
    private readonly tableName: string,
    private readonly ids?: KnownIds,
  ) {}

  chunks(): Buffer[] {
    return [HEADER, ...this.full, this.buffer.subarray(0, this.end), TRAILER]
  }

  startRow(cellCount: number): void {
    this.reserve(2)
    this.end = this.buffer.writeInt16BE(cellCount, this.end)
  }

  null(): void {
    this.reserve(4)
    this.int32(-1)
  }

  bool(value: boolean): void {
    this.reserve(5)
    this.int32(1)
    this.buffer[this.end++] = value ? 1 : 0
  }

  char(character: string): void {
    this.reserve(5)
    this.int32(1)
    this.buffer[this.end++] = character.charCodeAt(0)
  }

  int2(value: number): void {
    this.reserve(6)
    this.int32(2)
    this.end = this.buffer.writeInt16BE(Number(value), this.end)
  }

  int4(value: number): void {
    this.reserve(8)
    this.int32(4)
    // Buffer's method is slower, so it is left only the values that it may have to refuse.
    if (typeof value === 'number' && (value | 0) === value) this.int32(value)
    else this.end = this.buffer.writeInt32BE(Number(value), this.end)
  }

  int8(value: CellOf['int8']): void {
    this.reserve(12)
    this.int32(8)
    if (Number.isSafeInteger(value)) {
      this.int32(Math.floor((value as number) / 2 ** 32))
      this.int32(value as number)
    } else this.end = this.buffer.writeBigInt64BE(BigInt(value), this.end)
  }

  /** A whole number, as groups of four decimal digits after their count, the first one's weight, a sign and a scale. */
  numeric(cell: CellOf['numeric']): void {
    const decimal = String(Number.isSafeInteger(cell) ? cell : BigInt(cell))
    const isNegative = decimal[0] === '-'
    const digits = isNegative ? decimal.slice(1) : decimal
    const groups = Math.ceil(digits.length / 4)
    this.reserve(12 + 2 * groups)
    this.int32(8 + 2 * groups)
    this.int32((groups << 16) | (groups - 1))
    this.int32(isNegative ? 0x4000_0000 : 0)
    for (let stop = digits.length - 4 * (groups - 1); stop <= digits.length; stop += 4) {
      this.end = this.buffer.writeInt16BE(Number(digits.slice(Math.max(0, stop - 4), stop)), this.end)
    }
  }

  text(text: string): void {
    this.reserve(4 + (text.length > 1024 ? Buffer.byteLength(text) : 3 * text.length))
    const { buffer } = this
    const start = this.end + 4
    let length = 0
    if (text.length <= SHORT_TEXT) {
      for (let code; length < text.length && (code = text.charCodeAt(length)) < 0x80;) buffer[start + length++] = code
    }
    if (length < text.length) length = buffer.write(text, start)
    this.int32(length)
    this.end += length
  }

  bytea(value: CellOf['bytea']): void {
    if (typeof value === 'string') this.hex(value)
    else this.bytes(value)
  }

  jsonb(json: string): void {
    // The byte in front is the version of the binary form.
    this.text(`\x01${json}`)
  }

  timestamptz(ms: number): void {
    this.int8(Math.round((ms - POSTGRES_EPOCH) * 1000))
  }

  account(address: string): void {
    this.id(address, this.ids!.account, this.blanks.account)
  }

  name(text: string): void {
    this.id(text, this.ids!.name, this.blanks.name)
  }

  private id(text: string, ids: ReadonlyMap<string, number>, blanks: Blank[]): void {
    const id = ids.get(text)
    this.int4(id ?? 0)
    if (id === undefined) blanks.push({ text, buffer: this.buffer, offset: this.end - 4 })
  }

  private int32(value: number): void {
    const { buffer, end } = this
    buffer[end] = value >>> 24
    buffer[end + 1] = value >>> 16
    buffer[end + 2] = value >>> 8
    buffer[end + 3] = value
    this.end = end + 4
  }

  private hex(hex: string): void {
    const length = hex.length / 2 - 1
    this.reserve(4 + length)
    this.int32(length)
    const written = hex.length <= SHORT_TEXT ? this.shortHex(hex) : this.buffer.write(hex.slice(2), this.end, 'hex')
    if (written !== length || hex[1] !== 'x') {
      throw new Error(`${hex.slice(0, 20)} is not 0x-hex, in a row of ${this.tableName}`)
    }
    this.end += length
  }

  /** Gives how many bytes it wrote before the end or a bad digit. */
  private shortHex(hex: string): number {
    const { buffer, end } = this
    let count = 0
    for (let at = 2; at + 1 < hex.length; at += 2) {
      const byte = ((DIGIT_VALUES[hex.charCodeAt(at)] ?? -1) << 4) | (DIGIT_VALUES[hex.charCodeAt(at + 1)] ?? -1)
      if (byte < 0) break
      buffer[end + count++] = byte
    }
    return count
  }

  private bytes(bytes: Buffer): void {
    this.reserve(4 + bytes.length)
    this.int32(bytes.length)
    this.buffer.set(bytes, this.end)
    this.end += bytes.length
  }

  private reserve(size: number): void {
    if (this.end + size <= this.buffer.length) return
    this.full.push(this.buffer.subarray(0, this.end))
    this.buffer = Buffer.allocUnsafe(Math.max(Math.ceil(size), Math.min(4 * this.buffer.length, LARGEST_CHUNK)))
    this.end = 0
  }
}
