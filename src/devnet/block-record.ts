import type { Hex } from '../chain/chain'
import { bytesOf } from '../decode/blake2'
import { toHex } from './bytes'
import type { StorageDiff } from './executor'
import type { Span } from './journal'

/**
 * A journal record starts with its kind. A block's goes on with its header, its extrinsics after their count, and
 * pairs of key and value to the end. Each of these stands after its length (i32, little-endian), where -1 is a deleted
 * value. A record of finality goes on with the block's hash.
 */
const BLOCK = 1
const FINALIZED = 2
const DELETED = -1

export interface NewBlock {
  header: Uint8Array
  extrinsics: Uint8Array[]
  diff: StorageDiff
}

export interface BlockRecord {
  header: Span
  extrinsics: Span[]
  diff: [key: Hex, value: Span | null][]
}

function int32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4)
  bytes.writeInt32LE(value)
  return bytes
}

const field = (bytes: Uint8Array) => [int32(bytes.length), bytes]

export function encodeBlock({ header, extrinsics, diff }: NewBlock): Buffer {
  return Buffer.concat([
    Buffer.of(BLOCK),
    ...field(header),
    int32(extrinsics.length),
    ...extrinsics.flatMap(field),
    ...diff.flatMap(([key, value]) => [
      ...field(bytesOf(key)),
      ...(value === null ? [int32(DELETED)] : field(bytesOf(value))),
    ]),
  ])
}

export const encodeFinalized = (hash: Hex): Buffer => Buffer.concat([Buffer.of(FINALIZED), bytesOf(hash)])

/** `offset` is the record's own in the journal, to which the spans point. */
export function decodeRecord(record: Buffer, offset: number): BlockRecord | { finalized: Hex } {
  if (record[0] === FINALIZED) return { finalized: toHex(record.subarray(1)) }

  let position = 1
  const nextInt32 = () => record.readInt32LE((position += 4) - 4)
  const skip = (length: number): Span => ({ offset: offset + (position += length) - length, length })

  const header = skip(nextInt32())
  const extrinsics = Array.from({ length: nextInt32() }, () => skip(nextInt32()))
  const diff: BlockRecord['diff'] = []
  while (position < record.length) {
    const { length: keyLength } = skip(nextInt32())
    const key = toHex(record.subarray(position - keyLength, position))
    const length = nextInt32()
    diff.push([key, length === DELETED ? null : skip(length)])
  }
  return { header, extrinsics, diff }
}
