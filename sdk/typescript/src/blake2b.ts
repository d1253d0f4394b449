const IV = [
  0x6a09e667f3bcc908n,
  0xbb67ae8584caa73bn,
  0x3c6ef372fe94f82bn,
  0xa54ff53a5f1d36f1n,
  0x510e527fade682d1n,
  0x9b05688c2b3e6c1fn,
  0x1f83d9abfb41bd6bn,
  0x5be0cd19137e2179n,
]
/** The order of the message's words in each round, a hex digit a word. */
const SIGMA =
  '0123456789abcdefea489fd61c02b753b8c052fdae3671947931dcbe265a40f8905724afe1bc683d2c6a0b834d75fe19c51fed4a0763928bdb7ec13950f4862a6fe9b308c2d714a5a2847615fb9e3cd0'
/** The four words of the state that each step of a round mixes. */
const LANES = ['048c', '159d', '26ae', '37bf', '05af', '16bc', '278d', '349e']

/** Unkeyed BLAKE2b (RFC 7693), which browsers lack. It is small and slow: for addresses only. */
export function blake2b(message: Uint8Array, size: number): Uint8Array {
  const state = BigUint64Array.from(IV)
  state[0] ^= BigInt(0x01010000 | size)
  for (let offset = 0; offset === 0 || offset < message.length; offset += 128) {
    const block = new Uint8Array(128)
    block.set(message.subarray(offset, offset + 128))
    const words = new BigUint64Array(block.buffer)
    const v = BigUint64Array.of(...state, ...IV)
    v[12] ^= BigInt(Math.min(offset + 128, message.length))
    if (offset + 128 >= message.length) v[14] = ~v[14]
    const rotate = (target: number, source: number, bits: bigint) => {
      const word = v[target] ^ v[source]
      v[target] = (word >> bits) | (word << (64n - bits))
    }
    for (let half = 0; half < 12 * 16; half++) {
      const [a, b, c, d] = [...LANES[(half >> 1) % 8]].map((digit) => parseInt(digit, 16))
      v[a] += v[b] + words[parseInt(SIGMA[half % 160], 16)]
      rotate(d, a, half % 2 ? 16n : 32n)
      v[c] += v[d]
      rotate(b, c, half % 2 ? 63n : 24n)
    }
    for (let i = 0; i < 8; i++) state[i] ^= v[i] ^ v[i + 8]
  }
  return new Uint8Array(state.buffer, 0, size)
}
