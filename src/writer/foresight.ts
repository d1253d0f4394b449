import type { Hex } from '../chain/chain'
import type { ChainState } from './state'
import { type CheckedWrite, isSameEntry, valueAfter } from './write'

export interface ForeseenFailure {
  name: 'InvalidAuthority' | 'InvalidAccess' | 'NotFound' | 'BadSize'
  write: CheckedWrite
}

/** No write to an entry can cause or cure these. */
export const isAboutPermission = ({ name }: ForeseenFailure) => name === 'InvalidAuthority' || name === 'InvalidAccess'

/** How the pallet would refuse these writes to entries. `batch_all` does not say which call failed. */
export async function foreseeFailure(
  writes: CheckedWrite[],
  state: ChainState,
  signer: Hex,
): Promise<ForeseenFailure | null> {
  for (const [place, write] of writes.entries()) {
    if (!('key' in write)) return null
    const access = (await state.permissions(signer)).find(({ game }) => game === write.game)?.access
    if (!access) return { name: 'InvalidAuthority', write }
    if (write.route === 'INTERNAL' && access === 'EXTERNAL') return { name: 'InvalidAccess', write }
    if (write.op === 'set') continue
    let value = await state.get(write)
    for (const earlier of writes.slice(0, place)) if (isSameEntry(earlier, write)) value = valueAfter(value, earlier)
    if (!value) return { name: 'NotFound', write }
    if (write.op === 'add' && value.length !== 4) return { name: 'BadSize', write }
  }
  return null
}
