import { blake2b } from '../index'
import { bytesOf, digitsOf, ScaleReader } from './digits'
import { badProof } from './errors'
import { keccak256 } from './keccak'

export interface Header {
  height: number
  stateRoot: string
  /** A chain hashes its trie as it does its headers. */
  hash(digits: string): string
}

const HASHES = [(bytes: Uint8Array) => blake2b(bytes, 32), keccak256].map(
  (hash) => (digits: string) => digitsOf(hash(bytesOf(digits))),
)

/** Throws `BAD_PROOF` unless it is the header of the trusted block. */
export function checkedHeader(header: string, trusted: string): Header {
  const hash = HASHES.find((each) => each(header) === trusted)
  if (!hash) throw badProof(`The server's header is not that of the trusted block 0x${trusted}.`)
  try {
    const reader = new ScaleReader(header)
    const [, height, stateRoot] = [reader.take(32), reader.compact(), reader.take(32)]
    return { height, stateRoot, hash }
  } catch {
    throw badProof(`What hashes to 0x${trusted} is too short to be a header.`)
  }
}
