import { createHash } from 'node:crypto'
import * as fs from 'node:fs'
import { promisify } from 'node:util'
import { messageOf, UserError } from '../errors'

/**
 * The file starts with the line `metasave-dev-chain 1`. Records follow, each as its length (u32, little-endian), that
 * length with its bits flipped, the first 8 bytes of its SHA-256, and its bytes. This layout is frozen: a change to it,
 * or to `block-record.ts`, takes a new version and a reader for the old one.
 */
const VERSION = 1
const FIRST_LINE = `metasave-dev-chain ${VERSION}\n`
const FRAME = 16
const START_OVER = 'Restore it from a copy, or start a new chain with --reset.'

/** Where some bytes lie in the file. */
export interface Span {
  offset: number
  length: number
}

const checksum = (record: Buffer) => createHash('sha256').update(record).digest().subarray(0, 8)

/** An append-only file. A record is there whole or not at all, wherever the process is killed. */
export class Journal {
  private readonly file: number
  private end = FIRST_LINE.length

  /** Call `replay` before anything else. */
  constructor(readonly path: string) {
    if (!fs.existsSync(path)) {
      fs.writeFileSync(`${path}.new`, FIRST_LINE)
      fs.renameSync(`${path}.new`, path)
    }
    this.file = fs.openSync(path, 'r+')
  }

  /** Gives every record in order, and cuts off a last one that was never finished. */
  replay(onRecord: (record: Buffer, offset: number) => void): void {
    this.checkVersion()
    const size = fs.fstatSync(this.file).size
    for (let record; (record = this.nextRecord(size)); this.end += FRAME + record.length) {
      onRecord(record, this.end + FRAME)
    }
    if (this.end < size) fs.ftruncateSync(this.file, this.end)
  }

  /** Returns the record's offset. */
  append(record: Buffer): number {
    const frame = Buffer.alloc(FRAME)
    frame.writeUInt32LE(record.length, 0)
    frame.writeInt32LE(~record.length, 4)
    checksum(record).copy(frame, 8)
    const bytes = Buffer.concat([frame, record])
    try {
      for (let done = 0; done < bytes.length;) {
        done += fs.writeSync(this.file, bytes, done, bytes.length - done, this.end + done)
      }
    } catch (error) {
      throw new UserError(
        'DEV_CHAIN_UNWRITABLE',
        `Cannot write to ${this.path}: ${messageOf(error)}. Free some space and start again: no block was lost.`,
      )
    }
    this.end += bytes.length
    return this.end - record.length
  }

  read({ offset, length }: Span): Buffer {
    const bytes = Buffer.allocUnsafe(length)
    return bytes.subarray(0, fs.readSync(this.file, bytes, 0, length, offset))
  }

  /** Resolves once all that was appended would outlast a power cut too. */
  flush(): Promise<void> {
    return promisify(fs.fdatasync)(this.file)
  }

  close(): void {
    fs.closeSync(this.file)
  }

  private checkVersion(): void {
    const version = /^metasave-dev-chain (\d+)\n/.exec(this.read({ offset: 0, length: 32 }).toString('latin1'))?.[1]
    if (version === undefined) throw this.damaged(0)
    if (version !== String(VERSION)) {
      throw new UserError(
        'DEV_CHAIN_TOO_NEW',
        `${this.path} has format ${version}, and this version of Metasave reads format ${VERSION}. Upgrade it, or choose another folder with --data.`,
      )
    }
  }

  private nextRecord(size: number): Buffer | null {
    if (size - this.end < FRAME) return null
    const frame = this.read({ offset: this.end, length: FRAME })
    const length = frame.readUInt32LE(0)
    if (frame.readInt32LE(4) !== ~length) {
      if (this.isBlank(this.end, size)) return null
      throw this.damaged(this.end)
    }
    const next = this.end + FRAME + length
    if (next > size) return null
    const record = this.read({ offset: this.end + FRAME, length })
    if (checksum(record).equals(frame.subarray(8))) return record
    if (this.isBlank(next, size)) return null
    throw this.damaged(this.end)
  }

  /** After a power cut, a file may end in zeros where its last writes should be. */
  private isBlank(from: number, to: number): boolean {
    const length = 1 << 16
    for (let offset = from; offset < to; offset += length) {
      if (this.read({ offset, length }).some(Boolean)) return false
    }
    return true
  }

  private damaged(offset: number): UserError {
    return new UserError('DEV_CHAIN_DAMAGED', `${this.path} is damaged at byte ${offset}. ${START_OVER}`)
  }
}
