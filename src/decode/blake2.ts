import { createBLAKE2b, type IHasher } from 'hash-wasm'
import type { Hex } from '../chain/chain'
import { loadHashers } from '../chain/hashers'

// For what pallets hash with BLAKE2 on every chain. All else goes through `hasherOf`.
export { blake2 } from '../chain/hashers'

let shortHasher: IHasher | undefined

/** Must have finished before anything is hashed. `Decoder` sees to it. */
export async function loadBlake2(): Promise<void> {
  await loadHashers()
  shortHasher ??= await createBLAKE2b(128)
}

/** Of 128 bits, as in storage keys. */
export function shortBlake2(bytes: Uint8Array): Hex {
  return '0x' + shortHasher!.init().update(bytes).digest('hex')
}

export function bytesOf(hex: Hex): Buffer {
  return Buffer.from(hex.slice(2), 'hex')
}
