import type { Hex } from '../../chain/chain'
import { BYTES } from '../../chronicle/forms'
import { u32 } from '../../chronicle/values'
import type { StakingScene } from './vocabulary'

const BONDED_ACCOUNT = 0
const REWARD_ACCOUNT = 1
/** After "modl" and the pallet's id. */
const PLACE_OF_KIND = 12

/** The account that stakes for a pool: "modl", the pallet's id, the account's kind and the pool's index, padded. */
export function poolStash(scene: StakingScene, pool: number): Hex | null {
  const palletId = scene.constant<Hex>('NominationPools.PalletId', BYTES)
  const { types, storage } = scene.runtime.description
  const accountType = types[storage.System.items.Account.keys[0]]
  if (!palletId || !('len' in accountType)) return null
  const parts = [Buffer.from('modl'), Buffer.from(palletId.slice(2), 'hex'), Buffer.of(BONDED_ACCOUNT), u32(pool)]
  return `0x${Buffer.concat(parts, accountType.len).toString('hex')}`
}

/** The stash of the pool whose reward account this would be. One that could be none stays as it is. */
export function stashBeside(account: Hex): Hex {
  const bytes = Buffer.from(account.slice(2), 'hex')
  if (bytes[PLACE_OF_KIND] === REWARD_ACCOUNT) bytes[PLACE_OF_KIND] = BONDED_ACCOUNT
  return `0x${bytes.toString('hex')}`
}
