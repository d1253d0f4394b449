import type { Hex } from '../chain/chain'
import { blake2, bytesOf } from './blake2'
import type { Decoded, State } from './block'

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
