import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import { StateUnavailable } from '../chain/errors'
import { UserError } from '../errors'
import { blake2, bytesOf } from './blake2'
import type { CallData, Decoded, Extrinsic, State } from './block'
import { carriedCalls, readCall } from './carried-calls'

/** Finds a call by its hash among those that a block's extrinsics carried or noted, which no state may hold. */
export class KnownCalls {
  private byHash: Map<Hex, CallData> | undefined

  constructor(
    private readonly runtime: Runtime,
    private readonly extrinsics: Extrinsic[],
  ) {}

  get(hash: Hex): CallData | null {
    return this.all().get(hash) ?? null
  }

  addCarriedBy(call: CallData): void {
    const noted = /\.note_(imminent_)?preimage/.test(call.name) && (call.args.bytes ?? call.args.encodedProposal)
    const preimage = noted && readCall(this.runtime, noted)
    for (const inner of preimage ? [preimage] : carriedCalls(this.runtime, call)) {
      this.all().set(blake2(this.runtime.encodeCall(this.runtime.toDecodedCall(inner))), inner)
      this.addCarriedBy(inner)
    }
  }

  private all(): Map<Hex, CallData> {
    if (!this.byHash) {
      this.byHash = new Map()
      for (const { call } of this.extrinsics) if (call) this.addCarriedBy(call)
    }
    return this.byHash
  }
}

/** The bytes with this hash in the Preimage pallet, in each layout that it has had, or in old Democracy's own store. */
export async function readPreimage(state: State, hash: Hex, length?: number): Promise<Hex | null> {
  let bytes: Decoded
  if (state.has('Preimage.PreimageFor')) {
    const { types, storage } = state.runtime.description
    const isKeyedByLength = 'tuple' in types[storage.Preimage.items.PreimageFor.keys[0]]
    if (isKeyedByLength) length ??= await preimageLength(state, hash)
    if (!isKeyedByLength) bytes = await state.get('Preimage.PreimageFor', hash)
    else if (length !== undefined) bytes = await state.get('Preimage.PreimageFor', [hash, length])
  }
  if (bytes === undefined && state.has('Democracy.Preimages')) {
    const status = await state.get('Democracy.Preimages', hash)
    bytes = status?.data ?? status?.value?.data ?? status?.[0]
  }
  return typeof bytes === 'string' && blake2(bytesOf(bytes)) === hash ? bytes : null
}

async function preimageLength(state: State, hash: Hex): Promise<number | undefined> {
  for (const item of ['Preimage.RequestStatusFor', 'Preimage.StatusFor']) {
    const status = state.has(item) ? await state.get(item, hash) : undefined
    if (status) return status.len ?? status.maybeLen
  }
}

/** Null where the state is gone, or is not laid out as its metadata says: a migration may be under way. */
export async function unlessUnreadable<Value>(read: () => Promise<Value>): Promise<Value | null> {
  try {
    return await read()
  } catch (error) {
    if (error instanceof StateUnavailable || !(error instanceof UserError)) return null
    throw error
  }
}
