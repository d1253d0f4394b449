import type { Hex } from '../chain/chain'
import { bytesOf } from './blake2'
import type { Decoded, State } from './block'
import { hasherOf } from './hasher'
import { palletsWith } from './known-pallets'

/** The bytes with this hash in the Preimage pallet, in each layout that it has had, or in old Democracy's own store. */
export async function readPreimage(state: State, hash: Hex, length?: number): Promise<Hex | null> {
  let bytes: Decoded
  const [pallet] = palletsWith(state.runtime, 'PreimageFor')
  const [democracy] = palletsWith(state.runtime, 'Preimages', 'ReferendumInfoOf')
  if (pallet) {
    const { types, storage } = state.runtime.description
    const isKeyedByLength = 'tuple' in types[storage[pallet].items.PreimageFor.keys[0]]
    if (isKeyedByLength) length ??= await preimageLength(state, pallet, hash)
    if (!isKeyedByLength) bytes = await state.get(`${pallet}.PreimageFor`, hash)
    else if (length !== undefined) bytes = await state.get(`${pallet}.PreimageFor`, [hash, length])
  }
  if (bytes === undefined && democracy) {
    const status = await state.get(`${democracy}.Preimages`, hash)
    bytes = status?.data ?? status?.value?.data ?? status?.[0]
  }
  return typeof bytes === 'string' && hasherOf(state.runtime)(bytesOf(bytes)) === hash ? bytes : null
}

async function preimageLength(state: State, pallet: string, hash: Hex): Promise<number | undefined> {
  for (const item of [`${pallet}.RequestStatusFor`, `${pallet}.StatusFor`]) {
    const status = state.has(item) ? await state.get(item, hash) : undefined
    if (status) return status.len ?? status.maybeLen
  }
}
