import { Src } from '@subsquid/scale-codec'
import type { Hex } from '../chain/chain'
import { blake2, toHex } from './bytes'
import { RpcError } from './rpc-error'
import type { Outcome } from './runtime'

const SIGNED_V4 = 0x84
/** Of ed25519, sr25519 and ecdsa, by their index in `MultiSignature`. */
const SIGNATURE_LENGTHS = [64, 64, 65]
/** The runtime's share of a block for ordinary transactions. */
export const MAX_TRANSACTION_BYTES = 7_864_320

/** What the pool must know to order a transaction. Only the runtime can say whether any of it is true. */
export interface Transaction {
  bytes: Uint8Array
  hash: Hex
  sender: Hex
  nonce: number
  tip: bigint
}

export function parseTransaction(bytes: Uint8Array): Transaction {
  if (bytes.length > MAX_TRANSACTION_BYTES) throw refusal('ExhaustsResources')
  try {
    const source = new Src(bytes)
    source.compactLength()
    if (source.u8() !== SIGNED_V4) {
      throw new RpcError(1011, 'Unknown Transaction Validity', 'Only signed transactions of version 4 are taken')
    }
    if (source.u8() !== 0) throw new RpcError(1011, 'Unknown Transaction Validity', 'The sender must be an account id')
    const sender = toHex(source.bytes(32))
    const signatureLength = SIGNATURE_LENGTHS[source.u8()]
    if (!signatureLength) throw refusal('Undecodable')
    source.skip(signatureLength)
    const isMortal = source.u8() !== 0
    if (isMortal) source.skip(1)
    return { bytes, hash: blake2(bytes), sender, nonce: Number(source.compact()), tip: BigInt(source.compact()) }
  } catch (error) {
    throw error instanceof RpcError ? error : refusal('Undecodable')
  }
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
