import { HexSink } from '@subsquid/scale-codec'
import type { Hex } from '../chain/chain'
import { blake2, bytesOf } from './blake2'
import type { Decoded } from './block'

export const ROOT = 'root'
/** An account's public key, root, or null for any other origin and for one that cannot be known. */
export type Origin = Hex | typeof ROOT | null

/** What the Utility and Multisig pallets both put before the parts of an account that they derive. */
const DERIVATION_TAG = Buffer.from('modlpy/utilisuba')

/** The account that an address names. Null where only the chain's own lookup could tell, as for an index. */
export function accountOf(address: Decoded): Hex | null {
  const key = address?.__kind === 'Id' || address?.__kind === 'AccountId' ? address.value : address
  return typeof key === 'string' ? key : null
}

/** For a value of the runtime's `OriginCaller`. */
export function originOfCaller(caller: Decoded): Origin {
  if (caller?.__kind?.toLowerCase() !== 'system') return null
  if (caller.value.__kind === 'Root') return ROOT
  return caller.value.__kind === 'Signed' ? accountOf(caller.value.value) : null
}

export function derivativeAccount(owner: Origin, index: number): Origin {
  if (owner === null || owner === ROOT) return null
  return derive(owner, index, (sink) => sink.bytes(bytesOf(owner)))
}

export function multisigAccount(signatory: Origin, others: Hex[], threshold: number): Origin {
  if (signatory === null || signatory === ROOT) return null
  const all = [signatory, ...others].sort()
  return derive(signatory, threshold, (sink) => {
    sink.compact(all.length)
    for (const account of all) sink.bytes(bytesOf(account))
  })
}

/** Both pallets use BLAKE2 whatever the runtime's hasher is, and cut or pad the hash to an account's length. */
function derive(like: Hex, number: number, writeAccounts: (sink: HexSink) => void): Hex {
  const sink = new HexSink()
  sink.bytes(DERIVATION_TAG)
  writeAccounts(sink)
  sink.u16(number)
  return blake2(bytesOf(sink.toHex())).slice(0, like.length).padEnd(like.length, '0')
}
