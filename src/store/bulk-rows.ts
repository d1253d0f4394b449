/** `bytea` takes a Buffer or 0x-hex, `timestamptz` milliseconds, `jsonb` JSON text, the integers a number or a bigint. */
export type ColumnType = 'bool' | 'int2' | 'int4' | 'int8' | 'numeric' | 'text' | 'bytea' | 'jsonb' | 'timestamptz'
export type Cell = boolean | number | bigint | string | Buffer | null

export interface BulkTable {
  /** With its schema. */
  name: string
  columns: Record<string, ColumnType>
}

const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1')
const TRAILER = Buffer.from([0xff, 0xff])
const POSTGRES_EPOCH = Date.UTC(2000, 0, 1)
const FIRST_CHUNK = 2048
const LARGEST_CHUNK = 256 * 1024
/** Up to this length, a loop copies ASCII faster than a call into Buffer. */
const SHORT_TEXT = 24

/** Rows for one table, encoded for `COPY` as they are added. */
export class BulkRows {
  count = 0
  private readonly types: ColumnType[]
  private readonly full: Buffer[] = []
  private buffer = Buffer.allocUnsafe(FIRST_CHUNK)
  private end = 0

  constructor(readonly table: BulkTable) {
    this.types = Object.values(table.columns)
  }

  /** One cell for each column, in order. After an exception the rows are of no further use. */
  add(row: Cell[]): void {
    const { types } = this
    if (row.length !== types.length) {
      throw new Error(`${this.table.name} has ${types.length} columns, and a row has ${row.length}`)
    }
    this.reserve(2)
    this.end = this.buffer.writeInt16BE(row.length, this.end)
    for (let column = 0; column < row.length; column++) this.cell(types[column], row[column])
    this.count++
  }

  get statement(): string {
    const columns = Object.keys(this.table.columns).map((name) => `"${name}"`)
    return `copy ${this.table.name} (${columns.join(', ')}) from stdin (format binary)`
  }

  /** The whole input of `statement`. */
  chunks(): Buffer[] {
    return [HEADER, ...this.full, this.buffer.subarray(0, this.end), TRAILER]
  }

  private cell(type: ColumnType, cell: Cell): void {
    this.reserve(12)
    if (cell === null) return this.int32(-1)
    switch (type) {
      case 'bool':
        this.int32(1)
        this.buffer[this.end++] = cell ? 1 : 0
        return
      case 'int2':
        this.int32(2)
        this.end = this.buffer.writeInt16BE(Number(cell), this.end)
        return
      case 'int4':
        this.int32(4)
        this.end = this.buffer.writeInt32BE(Number(cell), this.end)
        return
      case 'int8':
        return this.int64(cell as number | bigint)
      case 'timestamptz':
        return this.int64(Math.round(((cell as number) - POSTGRES_EPOCH) * 1000))
      case 'numeric':
        return this.numeric(String(typeof cell === 'number' ? BigInt(cell) : cell))
      case 'text':
        return this.text(cell as string)
      case 'jsonb':
        // The byte in front is the version of the binary form.
        return this.text(`\x01${cell as string}`)
      case 'bytea':
        return typeof cell === 'string' ? this.hex(cell) : this.bytes(cell as Buffer)
    }
  }

  private int32(value: number): void {
    const { buffer, end } = this
    buffer[end] = value >>> 24
    buffer[end + 1] = value >>> 16
    buffer[end + 2] = value >>> 8
    buffer[end + 3] = value
    this.end = end + 4
  }

  private int64(value: number | bigint): void {
    this.int32(8)
    if (Number.isSafeInteger(value)) {
      this.int32(Math.floor((value as number) / 2 ** 32))
      this.int32(value as number)
    } else this.end = this.buffer.writeBigInt64BE(BigInt(value), this.end)
  }

  /** A whole number, as groups of four decimal digits after their count, the first one's weight, a sign and a scale. */
  private numeric(decimal: string): void {
    if (!/^-?\d+$/.test(decimal)) throw new Error(`${decimal} is no whole number, in a row of ${this.table.name}`)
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

  private text(text: string): void {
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

  private hex(hex: string): void {
    const length = hex.length / 2 - 1
    this.reserve(4 + length)
    this.int32(length)
    if (this.buffer.write(hex.slice(2), this.end, 'hex') !== length || hex[1] !== 'x') {
      throw new Error(`${hex.slice(0, 20)} is not 0x-hex, in a row of ${this.table.name}`)
    }
    this.end += length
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
