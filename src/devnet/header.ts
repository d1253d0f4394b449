import { randomBytes } from 'node:crypto'
import { Src } from '@subsquid/scale-codec'
import type { Hex } from '../chain/chain'
import { bytesOf } from '../decode/blake2'
import { toHex } from './bytes'

const HASH = 32

/** Block 0's. Its extrinsics root is random, so that no client, signature or cursor takes a reset chain for the old one. */
export function newGenesisHeader(stateRoot: Hex): Buffer {
  const [height, digestItems] = [Buffer.of(0), Buffer.of(0)]
  return Buffer.concat([Buffer.alloc(HASH), height, bytesOf(stateRoot), randomBytes(HASH), digestItems])
}

export function withStateRoot(header: Uint8Array, stateRoot: Hex): Buffer {
  // A height below 2³⁰ has its size in its lowest two bits.
  const heightBytes = 2 ** (header[HASH] & 3)
  const copy = Buffer.from(header)
  copy.set(bytesOf(stateRoot), HASH + heightBytes)
  return copy
}

export const parentHashOf = (header: Uint8Array): Hex => toHex(header.subarray(0, HASH))

/** As a node sends it. */
export function headerJson(header: Uint8Array) {
  const source = new Src(header)
  return {
    parentHash: toHex(source.bytes(HASH)),
    number: `0x${source.compact().toString(16)}`,
    stateRoot: toHex(source.bytes(HASH)),
    extrinsicsRoot: toHex(source.bytes(HASH)),
    // With no consensus and no upgrades, nothing writes to the digest.
    digest: { logs: [] },
  }
}
