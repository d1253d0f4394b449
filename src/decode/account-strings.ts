import type { Hex } from '../chain/chain'

const SLOTS = 2 ** 15
const WORDS = 8

const words = new Int32Array(SLOTS * WORDS)
const strings = new Array<Hex | undefined>(SLOTS)

/**
 * The hex of 32 bytes, as the same string that they gave last time where possible. A block names the same accounts
 * over and over, and one string for each is compared and looked up at no cost.
 */
export function sharedHex(bytes: Buffer, start: number): Hex {
  const slot = (bytes.readInt32LE(start) ^ bytes.readInt32LE(start + 28)) & (SLOTS - 1)
  let isSame = true
  for (let word = 0; word < WORDS; word++) {
    const value = bytes.readInt32LE(start + 4 * word)
    if (words[slot * WORDS + word] === value) continue
    words[slot * WORDS + word] = value
    isSame = false
  }
  const known = isSame ? strings[slot] : undefined
  return known ?? (strings[slot] = '0x' + bytes.toString('hex', start, start + 32))
}
