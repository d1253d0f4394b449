import { createCipheriv, createHash } from 'node:crypto'

/** Chance that is the same on every machine. */
export function seeded(seed) {
  const stream = createCipheriv('aes-256-ctr', createHash('sha256').update(seed).digest(), Buffer.alloc(16))
  const bytes = (length) => stream.update(Buffer.alloc(length))
  const share = () => bytes(4).readUInt32LE() / 2 ** 32
  const below = (bound) => Math.floor(share() * bound)
  return {
    bytes,
    share,
    below,
    /** Low numbers come far more often. */
    skewedBelow: (bound) => Math.floor(share() ** 2 * bound),
    oneOf: (items) => items[below(items.length)],
  }
}
