import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../../chain/chain'
import { palletId } from '../../types/nomination-pools/constants'
import { u32 } from '../../chronicle/values'

const BONDED_ACCOUNT = 0

/** The account that stakes for a pool: "modl", the pallet's id, the account's kind and the pool's index, padded. */
export function poolStash(runtime: Runtime, pool: number): Hex | null {
  const block = { _runtime: runtime }
  if (!palletId.v100.is(block)) return null
  const { types, storage } = runtime.description
  const accountType = types[storage.NominationPools.items.PoolMembers.keys[0]]
  const parts = [
    Buffer.from('modl'),
    Buffer.from(palletId.v100.get(block).slice(2), 'hex'),
    Buffer.of(BONDED_ACCOUNT),
    u32(pool),
  ]
  return `0x${Buffer.concat(parts, 'len' in accountType ? accountType.len : 32).toString('hex')}`
}
