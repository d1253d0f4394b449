import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import { accountTypeOf } from './account-type'
import type { CallData, Decoded } from './block'
import { codecOf } from './codec'
import { TypeKind } from './metadata-types'
import { accountOf } from './origin'
import { perRuntime } from './per-runtime'
import type { ScaleInput } from './scale-input'

export interface Envelope {
  call: CallData
  /** Signed, or a general transaction: anything but an inherent or an unsigned call. */
  isTransaction: boolean
  signer: Hex | null
  /** The transaction's extensions, by their camelCase names. */
  extensions: Decoded
  /** It has extensions that the metadata does not describe, so where its call starts was worked out. */
  isInferred: boolean
}

const VERSION_BITS = 0x3f
const KIND_BITS = 0xc0
const BARE = 0x00
const GENERAL = 0x40
const SIGNED = 0x80

/** How far into a transaction the extensions that we know may start. */
const MOST_UNKNOWN_BYTES = 1024

/** Reads an extrinsic in any format from version 3 to 5. Throws where it cannot. */
export const extrinsicReaderOf = perRuntime((runtime) => {
  const { types, call, signature } = runtime.description
  const codec = codecOf(runtime)
  const readCall = codec.recordReader(call)
  const signatureType = types[signature]
  const parts = signatureType.kind === TypeKind.Composite ? signatureType.fields : []
  const partType = (name: string) => parts.find((part) => part.name === name)?.type
  const [proofType, extensionsType] = [partType('signature'), partType('signedExtensions')]

  const accountType = accountTypeOf(runtime)

  const finish = (input: ScaleInput, isTransaction: boolean, signer: Hex | null, extensions: Decoded): Envelope => {
    const data = readCall(input)
    input.assertEnd()
    return { call: data, isTransaction, signer, extensions, isInferred: false }
  }

  const readGeneral = (input: ScaleInput, signer: Hex | null): Envelope => {
    const extensions = extensionsType === undefined ? {} : codec.read(extensionsType, input)
    const verified = Object.values<Decoded>(extensions ?? {}).find((value) => value?.__kind === 'Signed')
    return finish(input, true, accountOf(verified?.account) ?? signer, extensions)
  }

  /**
   * V14 metadata describes version 0 of the extensions alone. Later versions put new ones in front of those, the
   * signature first. So we look for the first place from which the known ones and a call fill the bytes exactly.
   */
  const inferGeneral = (input: ScaleInput): Envelope => {
    const signer = readLeadingSignature(input)
    const first = input.position
    for (let start = first; start < Math.min(first + MOST_UNKNOWN_BYTES, input.bytes.length); start++) {
      try {
        input.position = start
        return { ...readGeneral(input, signer), isInferred: true }
      } catch {
        continue
      }
    }
    throw new Error('the metadata does not describe this version of its extensions')
  }

  const readLeadingSignature = (input: ScaleInput): Hex | null => {
    const start = input.position
    try {
      if (input.u8() !== 1 || proofType === undefined) throw new Error('no signature')
      codec.read(proofType, input)
      return accountType === null ? input.hex(32) : codec.read(accountType, input)
    } catch {
      input.position = start
      return null
    }
  }

  return (input: ScaleInput): Envelope => {
    const format = readFormat(input)
    const version = format & VERSION_BITS
    const kind = format & KIND_BITS
    if (kind === BARE && version >= 3 && version <= 5) return finish(input, false, null, undefined)
    if (kind === GENERAL && version === 5) return input.u8() === 0 ? readGeneral(input, null) : inferGeneral(input)
    if (kind !== SIGNED || version < 3 || version > 4)
      throw new Error(`its format, 0x${format.toString(16)}, is unknown`)
    const signed = codec.read(signature, input)
    return finish(input, true, accountOf(signed.address), signed.signedExtensions)
  }
})

/** What comes before an extrinsic's call. Only a signed one has a `signature`: its address, proof and extensions. */
export function readPreamble(runtime: Runtime, input: ScaleInput): { version: number; signature?: Decoded } {
  const format = readFormat(input)
  const version = format & VERSION_BITS
  if ((format & KIND_BITS) !== SIGNED) return { version }
  return { version, signature: codecOf(runtime).read(runtime.description.signature, input) }
}

function readFormat(input: ScaleInput): number {
  input.compact()
  return input.u8()
}
