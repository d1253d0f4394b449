// A 64-bit lane is two 32-bit halves, the low one first. The tables are worked out as FIPS 202 defines them.
const RATE = 136
const ROUNDS = 24

/** For each lane, how far it turns to the left, and the lane that it moves to. */
const turns = new Uint8Array(25)
const targets = new Uint8Array(25)
const roundConstants = new Int32Array(2 * ROUNDS)

for (let step = 0, x = 1, y = 0; step < 24; step++) {
  const lane = x + 5 * y
  ;[x, y] = [y, (2 * x + 3 * y) % 5]
  turns[lane] = (((step + 1) * (step + 2)) / 2) % 64
  targets[lane] = x + 5 * y
}
for (let step = 0, register = 1; step < 7 * ROUNDS; step++) {
  const bit = 2 ** (step % 7) - 1
  roundConstants[2 * Math.floor(step / 7) + (bit >> 5)] |= (register & 1) << (bit & 31)
  register = (register << 1) ^ ((register >> 7) * 0x171)
}

/** Of the five columns, twice over, so that finding a neighbour needs no remainder. */
const parities = new Int32Array(20)
const moved = new Int32Array(50)

function permute(state: Int32Array): void {
  for (let round = 0; round < ROUNDS; round++) {
    for (let i = 0; i < 10; i++)
      parities[i] = parities[i + 10] = state[i] ^ state[i + 10] ^ state[i + 20] ^ state[i + 30] ^ state[i + 40]
    for (let x = 0; x < 10; x += 2) {
      const lowMix = parities[x + 8] ^ ((parities[x + 2] << 1) | (parities[x + 3] >>> 31))
      const highMix = parities[x + 9] ^ ((parities[x + 3] << 1) | (parities[x + 2] >>> 31))
      for (let at = x; at < 50; at += 10) {
        const low = state[at] ^ lowMix
        const high = state[at + 1] ^ highMix
        const bits = turns[at >> 1] & 31
        const target = 2 * targets[at >> 1] + (turns[at >> 1] >> 5)
        moved[target] = (low << bits) | ((high >>> 1) >>> (31 - bits))
        moved[target ^ 1] = (high << bits) | ((low >>> 1) >>> (31 - bits))
      }
    }
    for (let row = 0; row < 50; row += 10)
      for (let i = 0; i < 10; i++)
        state[row + i] = moved[row + i] ^ (~moved[row + (i < 8 ? i + 2 : i - 8)] & moved[row + (i < 6 ? i + 4 : i - 6)])
    state[0] ^= roundConstants[2 * round]
    state[1] ^= roundConstants[2 * round + 1]
  }
}

/** Keccak-256 as Ethereum has it, whose padding is not SHA-3's. */
export function keccak256(message: Uint8Array): Uint8Array {
  const state = new Int32Array(50)
  const bytes = new Uint8Array(state.buffer)
  for (let offset = 0; offset <= message.length; offset += RATE) {
    const length = Math.min(RATE, message.length - offset)
    for (let i = 0; i < length; i++) bytes[i] ^= message[offset + i]
    if (length < RATE) {
      bytes[length] ^= 0x01
      bytes[RATE - 1] ^= 0x80
    }
    permute(state)
  }
  return bytes.subarray(0, 32)
}
