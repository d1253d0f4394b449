import { createBLAKE2b, type IHasher } from 'hash-wasm'
import type { Hex } from '../chain/chain'

export const toHex = (bytes: Uint8Array): Hex =>
  `0x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex')}`

export const fromHex = (hex: Hex): Buffer => Buffer.from(hex.slice(2), 'hex')

const hashers = new Map<128 | 256, IHasher>()

/** Must finish before the first `blake2`. */
export async function loadHashers(): Promise<void> {
  for (const bits of [128, 256] as const) hashers.set(bits, await createBLAKE2b(bits))
}

export function blake2(bytes: Uint8Array, bits: 128 | 256 = 256): Hex {
  return toHex(hashers.get(bits)!.init().update(bytes).digest('binary'))
}
