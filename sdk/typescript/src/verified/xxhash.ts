const [P1, P2, P3, P4, P5] = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
]

const wrap = (n: bigint) => BigInt.asUintN(64, n)
const turn = (n: bigint, bits: bigint) => wrap(n << bits) | (wrap(n) >> (64n - bits))
const absorb = (sum: bigint, word: bigint) => wrap(turn(sum + word * P2, 31n) * P1)

/** XXH64, little-endian. It is slow, and for storage keys only. */
export function xxhash64(message: Uint8Array, seed: bigint): Uint8Array {
  const view = new DataView(message.buffer, message.byteOffset, message.length)
  let at = 0
  const has = (bytes: number) => at + bytes <= message.length
  const nextWord = () => view.getBigUint64((at += 8) - 8, true)

  let hash = seed + P5
  if (has(32)) {
    let sums = [seed + P1 + P2, seed + P2, seed, seed - P1]
    while (has(32)) sums = sums.map((sum) => absorb(sum, nextWord()))
    hash = turn(sums[0], 1n) + turn(sums[1], 7n) + turn(sums[2], 12n) + turn(sums[3], 18n)
    for (const sum of sums) hash = (hash ^ absorb(0n, sum)) * P1 + P4
  }
  hash += BigInt(message.length)
  while (has(8)) hash = turn(hash ^ absorb(0n, nextWord()), 27n) * P1 + P4
  for (; has(4); at += 4) hash = turn(hash ^ (BigInt(view.getUint32(at, true)) * P1), 23n) * P2 + P3
  for (; has(1); at++) hash = turn(hash ^ (BigInt(message[at]) * P5), 11n) * P1

  const fold = (n: bigint, bits: bigint) => wrap(n) ^ (wrap(n) >> bits)
  return new Uint8Array(BigUint64Array.of(fold(fold(fold(hash, 33n) * P2, 29n) * P3, 32n)).buffer)
}
