import { Chronicle } from '../../chronicle/chronicle'
import { packagePath } from '../../package'
import type { Subject } from '../../subject'
import { ACCESS_PATHS } from './access-paths'
import { forgetOpenStaking } from './after-gap'
import { EXPOSURES, REWARDS } from './bulk-tables'
import { readEras } from './eras'
import { readMovements } from './movements'
import { readPools } from './pools'
import { readRewards } from './rewards'
import { readSlashes } from './slashes'
import { vocabulary } from './vocabulary'

export const stakingChronicle = new Chronicle(
  'staking',
  vocabulary,
  [readEras, readRewards, readMovements, readSlashes, readPools],
  forgetOpenStaking,
)

const ACCOUNT_FIELDS = [
  ...['validator', 'validators', 'staker', 'stash', 'controller', 'payee', 'targets'],
  ...['depositor', 'root', 'nominator', 'bouncer', 'member'],
  ...['ValidatorEra.id', 'UnclaimedReward.id', 'Exposure.id', 'Staker.id', 'PoolMember.id'],
]

const ENTITY_TABLES = [
  ...['era', 'session', 'validator_era', 'staker', 'stake_movement', 'slash', 'deferred_slash'],
  ...['pool', 'pool_member', 'pool_movement'],
]

export const staking: Subject = {
  name: 'staking',
  migrations: [
    '040-staking.sql',
    '041-staking-analytics.sql',
    '121-validator-incentive.sql',
    '168-reward-rows.sql',
    '188-staking-shares.sql',
    '192-nominations.sql',
  ],
  entities: { file: packagePath('schema', 'staking.graphql'), accounts: ACCOUNT_FIELDS, paths: ACCESS_PATHS },
  api: async () => (await import('./api/index.js')).stakingApi,
  optional: { entityTables: ENTITY_TABLES, bulkTables: [EXPOSURES.name, REWARDS.name] },

  startIndexing: ({ addresses }) => stakingChronicle.indexing(addresses),
  async rollBack(sql, keptHeight) {
    await sql.prepared(
      `with rewards as (delete from store.rewards where height > $1)
       delete from store.exposures where height > $1`,
      [keptHeight],
    )
  },
  deferredIndexes: [
    'create index if not exists exposures_staker on store.exposures (staker, era)',
    'create index if not exists exposures_validator on store.exposures (validator, era)',
    'create index if not exists rewards_stash on store.rewards (stash, height)',
    'create index if not exists rewards_payee on store.rewards (payee, height)',
    'create index if not exists rewards_validator on store.rewards (validator, era)',
    'create index if not exists rewards_of_validator on store.rewards (validator, height, event)',
    'create index if not exists rewards_of_era on store.rewards (era, height, event)',
    'create index if not exists stakers_by_bond on public.staker (active desc nulls last)',
  ],
}
