import type { Tables } from '../../chronicle/tables'

/** Takes away what may have changed in the missing blocks. The snapshot puts back all of it that storage still holds. */
export async function forgetOpenStaking(tables: Tables): Promise<void> {
  for (const entity of ['Staker', 'PoolMember'] as const) {
    for (const { id } of await tables.find(entity, {})) await tables.remove(entity, id)
  }
  for (const pool of await tables.find('Pool', {})) {
    if (pool.state !== 'DESTROYED') tables.update('Pool', pool, { state: null, points: null, memberCount: null })
  }
  for (const { id } of await tables.find('Era', { expired: false })) {
    for (const row of await tables.find('ValidatorEra', { era: { id } })) {
      if (row.unclaimedPages?.length !== 0)
        tables.update('ValidatorEra', row, { paid: null, claimedPages: null, unclaimedPages: null })
    }
  }
}
