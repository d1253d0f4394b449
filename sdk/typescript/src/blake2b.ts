// A 64-bit word is two 32-bit halves, the low one first, since BigInt would take minutes over a large record.
const IV = Int32Array.of(
  ...[0xf3bcc908, 0x6a09e667, 0x84caa73b, 0xbb67ae85, 0xfe94f82b, 0x3c6ef372, 0x5f1d36f1, 0xa54ff53a],
  ...[0xade682d1, 0x510e527f, 0x2b3e6c1f, 0x9b05688c, 0xfb41bd6b, 0x1f83d9ab, 0x137e2179, 0x5be0cd19],
)
/** Where each of these words starts, a hex digit a word. */
const placesOf = (words: string) => Uint8Array.from(words, (digit) => 2 * parseInt(digit, 16))
/** The order of the message's words in each round. */
const SIGMA = placesOf(
  '0123456789abcdefea489fd61c02b753b8c052fdae3671947931dcbe265a40f8905724afe1bc683d2c6a0b834d75fe19c51fed4a0763928bdb7ec13950f4862a6fe9b308c2d714a5a2847615fb9e3cd0',
)
/** The four words of the state that each step of a round mixes. */
const LANES = placesOf('048c159d26ae37bf05af16bc278d349e')

const work = new Int32Array(32)
const block = new Uint8Array(128)
const words = new Int32Array(block.buffer)

/** What `x + y` carries into the high half, where `sum` is its low half. It has no branch to guess wrong. */
const carry = (x: number, y: number, sum: number) => ((x & y) | ((x | y) & ~sum)) >>> 31

function add(target: number, low: number, high: number): void {
  const sum = (work[target] + low) | 0
  work[target + 1] += high + carry(work[target], low, sum)
  work[target] = sum
}

/** Rotates `target ^ source` to the right, by 1 to 32 bits, or with `swap` 1 by 32 more. */
function rotate(target: number, source: number, bits: number, swap: number): void {
  const low = work[target] ^ work[source]
  const high = work[target + 1] ^ work[source + 1]
  work[target + swap] = ((low >>> (bits - 1)) >>> 1) | (high << (32 - bits))
  work[target + 1 - swap] = ((high >>> (bits - 1)) >>> 1) | (low << (32 - bits))
}

function mix(): void {
  for (let half = 0; half < 12 * 16; half++) {
    const lane = (half & 14) * 2
    const a = LANES[lane]
    const b = LANES[lane + 1]
    const c = LANES[lane + 2]
    const d = LANES[lane + 3]
    const word = SIGMA[half % 160]
    const isSecond = half & 1
    add(a, work[b], work[b + 1])
    add(a, words[word], words[word + 1])
    rotate(d, a, 32 - 16 * isSecond, 0)
    add(c, work[d], work[d + 1])
    rotate(b, c, 24 + 7 * isSecond, isSecond)
  }
}

/** Unkeyed BLAKE2b (RFC 7693), which browsers lack, of under 4 GB. */
export function blake2b(message: Uint8Array, size: number): Uint8Array {
  const state = IV.slice()
  state[0] ^= 0x01010000 | size
  for (let offset = 0; offset === 0 || offset < message.length; offset += 128) {
    const isLast = offset + 128 >= message.length
    if (isLast) block.fill(0)
    block.set(message.subarray(offset, offset + 128))
    work.set(state)
    work.set(IV, 16)
    work[24] ^= Math.min(offset + 128, message.length)
    if (isLast) for (const half of [28, 29]) work[half] = ~work[half]
    mix()
    for (let i = 0; i < 16; i++) state[i] ^= work[i] ^ work[i + 16]
  }
  return new Uint8Array(state.buffer, 0, size)
}
