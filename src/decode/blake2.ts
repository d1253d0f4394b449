import { createBLAKE2b, type IHasher } from 'hash-wasm'
import type { Hex } from '../chain/chain'

let hasher: IHasher | undefined
let shortHasher: IHasher | undefined
const digest = Buffer.alloc(32)

/** Must have finished before anything is hashed. `Decoder` sees to it. */
export async function loadBlake2(): Promise<void> {
  hasher ??= await createBLAKE2b(256)
  shortHasher ??= await createBLAKE2b(128)
}

export function blake2(bytes: Uint8Array): Hex {
  digest.set(hasher!.init().update(bytes).digest('binary'))
  return '0x' + digest.toString('hex')
}

/** Of 128 bits, as in storage keys. */
export function shortBlake2(bytes: Uint8Array): Hex {
  return '0x' + shortHasher!.init().update(bytes).digest('hex')
}

export function bytesOf(hex: Hex): Buffer {
  return Buffer.from(hex.slice(2), 'hex')
}
