import { Src } from '@subsquid/scale-codec'
import type { Hex } from '../chain/chain'
import { blake2 } from '../decode/blake2'
import { toHex } from './bytes'
import { RpcError } from './rpc-error'
import type { Outcome } from './runtime'

const SIGNED_V4 = 0x84
/** Of ed25519, sr25519 and ecdsa, by their index in `MultiSignature`. */
const SIGNATURE_LENGTHS = [64, 64, 65]
/** The runtime's share of a block for ordinary transactions. */
export const MAX_TRANSACTION_BYTES = 7_864_320

/** A signed transaction, taken apart. Nothing in it is checked yet. */
export interface Transaction {
  bytes: Uint8Array
  hash: Hex
  sender: Hex
  /** With its scheme's byte. */
  signature: Uint8Array
  /** Null: immortal. */
  era: { period: number; phase: number } | null
  nonce: number
  tip: bigint
  /** The bytes of the era, the nonce and the tip. */
  extensions: Uint8Array
  call: Uint8Array
}

export function parseTransaction(bytes: Uint8Array): Transaction {
  if (bytes.length > MAX_TRANSACTION_BYTES) throw refusal('ExhaustsResources')
  const position = (source: Src) => source.bytes(0).byteOffset - bytes.byteOffset
  try {
    const source = new Src(bytes)
    if (source.compactLength() !== bytes.length - position(source)) throw refusal('Undecodable')
    if (source.u8() !== SIGNED_V4) {
      throw new RpcError(1011, 'Unknown Transaction Validity', 'Only signed transactions of version 4 are taken')
    }
    if (source.u8() !== 0) throw new RpcError(1011, 'Unknown Transaction Validity', 'The sender must be an account id')
    const sender = toHex(source.bytes(32))
    const signatureLength = SIGNATURE_LENGTHS[bytes[position(source)]]
    if (!signatureLength) throw refusal('Undecodable')
    const signature = source.bytes(1 + signatureLength)
    const start = position(source)
    const [era, nonce, tip] = [readEra(source), Number(source.compact()), BigInt(source.compact())]
    const [extensions, call] = [bytes.subarray(start, position(source)), bytes.subarray(position(source))]
    return { bytes, hash: blake2(bytes), sender, signature, era, nonce, tip, extensions, call }
  } catch (error) {
    throw error instanceof RpcError ? error : refusal('Undecodable')
  }
}

function readEra(source: Src): Transaction['era'] {
  const low = source.u8()
  if (low === 0) return null
  const period = 2 << (low % 16)
  return { period, phase: ((source.u8() << 4) | (low >> 4)) * Math.max(period >> 12, 1) }
}

const REASONS: Partial<Record<Outcome, string>> = {
  Call: 'Transaction call is not expected',
  Payment: 'Inability to pay some fees (e.g. account balance too low)',
  Stale: 'Transaction is outdated',
  BadProof: 'Transaction has a bad signature',
  AncientBirthBlock: 'Transaction has an ancient birth block',
  ExhaustsResources: 'Transaction would exhaust the block limits',
  BadSigner: 'Invalid signing address',
}

export function refusal(outcome: Outcome): RpcError {
  if (outcome === 'Undecodable') return new RpcError(1002, 'Verification Error: the transaction cannot be decoded')
  return new RpcError(1010, 'Invalid Transaction', REASONS[outcome] ?? outcome)
}
