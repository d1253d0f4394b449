import type { Hex } from '../chain/chain'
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
}

const BARE = 0x00
const GENERAL = 0x40
const SIGNED = 0x80

/** Reads an extrinsic in any format from version 3 to 5. Throws where it cannot. */
export const extrinsicReaderOf = perRuntime((runtime) => {
  const { types, call, signature } = runtime.description
  const codec = codecOf(runtime)
  const readCall = codec.recordReader(call)
  const signatureType = types[signature]
  const extensionsType = (signatureType.kind === TypeKind.Composite ? signatureType.fields : []).at(-1)!.type

  return (input: ScaleInput): Envelope => {
    input.compact()
    const format = input.u8()
    const version = format & 0x3f
    const kind = format & 0xc0
    if (version < 3 || version > 5) throw new Error(`its format, version ${version}, is unknown`)
    let signer: Hex | null = null
    let extensions: Decoded
    if (kind === SIGNED && version < 5) {
      const signed = codec.read(signature, input)
      signer = accountOf(signed.address)
      extensions = signed.signedExtensions
    } else if (kind === GENERAL && version === 5) {
      // The metadata describes one version of the extensions. Another that differs fails on the bytes that follow.
      input.u8()
      extensions = codec.read(extensionsType, input)
      signer = accountOf(Object.values<Decoded>(extensions ?? {}).find((value) => value?.__kind === 'Signed')?.account)
    } else if (kind !== BARE) throw new Error(`its format, 0x${format.toString(16)}, is unknown`)
    const data = readCall(input)
    input.assertEnd()
    return { call: data, isTransaction: kind !== BARE, signer, extensions }
  }
})
