import { createBLAKE2b, type IHasher } from 'hash-wasm'
import type { Hex } from '../chain'
import type { NodeHeader } from '../node-header'

export type HeaderHasher = (header: NodeHeader) => Hex

let blake2: Promise<IHasher> | undefined

/**
 * Hashes a header as most chains do. A node announces headers without their hashes, so this saves a round trip.
 * The result is only a guess, to be used once the node has answered to it.
 */
export async function createHeaderHasher(): Promise<HeaderHasher> {
  const hasher = await (blake2 ??= createBLAKE2b(256))
  return ({ parentHash, number, stateRoot, extrinsicsRoot, digest: { logs } }) => {
    const fields = [parentHash, compact(Number(number)), stateRoot, extrinsicsRoot, compact(logs.length), ...logs]
    const bytes = Buffer.from(fields.map((field) => String(field).slice(2)).join(''), 'hex')
    return `0x${hasher.init().update(bytes).digest('hex')}`
  }
}

/** SCALE's compact form, up to 2³⁰. Above that the guess is wrong, which is safe. */
function compact(value: number): Hex {
  const mode = value < 2 ** 6 ? 0 : value < 2 ** 14 ? 1 : 2
  const bytes = Buffer.alloc(4)
  bytes.writeUInt32LE(((value << 2) | mode) >>> 0)
  return `0x${bytes.toString('hex', 0, 2 ** mode)}`
}
