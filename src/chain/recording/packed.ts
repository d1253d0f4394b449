import type { Hex, StoredValue } from '../chain'

// A recording's bulk is kept as bytes: they take half the room of hex, and lie outside the heap, which the garbage
// collector lets grow to a multiple of what is in it.

/** Below this a buffer's own size outweighs the saving. */
const SHORTEST_PACKED = 256

export type PackedValue = StoredValue | Buffer

export function pack(value: StoredValue): PackedValue {
  return typeof value === 'string' && value.length >= SHORTEST_PACKED ? Buffer.from(value.slice(2), 'hex') : value
}

export function unpack(value: PackedValue): StoredValue {
  return Buffer.isBuffer(value) ? `0x${value.toString('hex')}` : value
}

/** Gives a function that gives the list back. */
export function packList(list: Hex[]): () => Hex[] {
  const lengths = list.map((hex) => hex.length / 2 - 1)
  return unpacker(Buffer.from(list.map((hex) => hex.slice(2)).join(''), 'hex'), lengths)
}

/** Apart from `packList`, so that the closure does not hold the list. */
function unpacker(bytes: Buffer, lengths: number[]): () => Hex[] {
  return () => {
    let offset = 0
    return lengths.map((length) => `0x${bytes.toString('hex', offset, (offset += length))}`)
  }
}
