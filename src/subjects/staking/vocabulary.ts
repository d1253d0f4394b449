import type { Runtime } from '@subsquid/substrate-runtime'
import { ownName } from '../../decode/pallet-names'
import type { Scene } from '../../chronicle/scene'
import type { Step } from '../../chronicle/steps'
import {
  account,
  amount,
  flag,
  integer,
  listOf,
  lookup,
  named,
  optional,
  parser,
  partsOf,
} from '../../chronicle/values'
import { Vocabulary } from '../../chronicle/vocabulary'
import { destination } from './destination'
import { LAYOUTS } from './layouts'

const commission = parser(['other'], (prefs) => integer(prefs?.commission))
const era = named(integer, 'eraIndex')
const validator = named(account, 'validatorStash')
const stashAmount = { stash: account, amount }
const pool = { poolId: integer }
const memberAmount = { member: account, poolId: integer, amount: named(amount, 'bonded', 'payout', 'balance') }

const SHAPES = {
  'Session.NewSession': { index: named(integer, 'sessionIndex') },
  'Offences.Offence': {},

  'Staking.SessionRotated': {},
  'Staking.StakersElected': {},
  'Staking.EraPaid': { era, validatorPayout: amount, remainder: amount },
  'Staking.EraRewarded': { validatorPayout: amount, remainder: amount },

  'Staking.Bonded': stashAmount,
  'Staking.Unbonded': stashAmount,
  'Staking.Withdrawn': stashAmount,
  'Staking.Chilled': { stash: account },
  'Staking.Kicked': { nominator: account, stash: account },
  'Staking.ValidatorPrefsSet': { stash: account, prefs: commission },
  'Staking.StakerRemoved': { stash: account },
  'Staking.CurrencyMigrated': { stash: account },
  'Staking.bond': { controller: optional(lookup), value: amount, payee: destination },
  'Staking.bond_extra': {},
  'Staking.rebond': {},
  'Staking.unbond': {},
  'Staking.withdraw_unbonded': {},
  'Staking.validate': { prefs: commission },
  'Staking.nominate': { targets: listOf(lookup) },
  'Staking.chill': {},
  'Staking.set_payee': { payee: destination },
  'Staking.update_payee': { controller: account },
  'Staking.set_controller': { controller: optional(lookup) },
  'Staking.deprecate_controller_batch': { controllers: listOf(account) },
  'Staking.force_unstake': { stash: account },
  'Staking.reap_stash': { stash: account },
  'Staking.restore_ledger': { stash: account },
  'Staking.withdraw_overstake': { stash: account },
  'Staking.force_apply_min_commission': { stash: validator },

  'Staking.PayoutStarted': { era, validator, page: optional(integer) },
  'Staking.Rewarded': { stash: account, dest: optional(destination), amount },
  'Staking.ValidatorIncentivePaid': { era, stash: validator, dest: destination, amount },
  'Staking.payout_stakers': { validatorStash: account, era: integer },
  'Staking.payout_stakers_by_page': { validatorStash: account, era: integer, page: integer },
  'Staking.payout_validator': { era: integer },
  'Staking.payout_nominator': { era: integer, validators: listOf((pair) => account(partsOf(pair)[0])) },

  'Staking.Slashed': { staker: named(account, 'validator'), amount },
  'Staking.SlashReported': { validator: account, fraction: integer, slashEra: integer },
  'Staking.SlashComputed': { offenceEra: integer, slashEra: integer, offender: account },
  'Staking.SlashCancelled': {},
  'Staking.cancel_deferred_slash': {},

  'NominationPools.Created': { depositor: account, poolId: integer },
  'NominationPools.Destroyed': pool,
  'NominationPools.Bonded': { ...memberAmount, joined: flag },
  'NominationPools.PaidOut': memberAmount,
  'NominationPools.Unbonded': memberAmount,
  'NominationPools.Withdrawn': memberAmount,
  'NominationPools.MemberRemoved': { poolId: integer, member: account },
  'NominationPools.PoolSlashed': { poolId: integer, balance: amount },
  'NominationPools.PoolCommissionClaimed': { poolId: integer, commission: amount },
  'NominationPools.PoolCommissionUpdated': pool,
  'NominationPools.PoolMaxCommissionUpdated': pool,
  'NominationPools.StateChanged': pool,
  'NominationPools.MetadataUpdated': pool,
  'NominationPools.PoolNominationMade': pool,
  'NominationPools.set_metadata': pool,
  'NominationPools.update_roles': pool,
  'NominationPools.chill': pool,
  'NominationPools.nominate': { poolId: integer, validators: listOf(account) },
}

const RENAMED: Record<string, keyof typeof SHAPES> = {
  'Staking.EraPayout': 'Staking.EraPaid',
  'Staking.Slash': 'Staking.Slashed',
  'Staking.StakingElection': 'Staking.StakersElected',
}

function rename(name: string, runtime: Runtime): string | null {
  const has = (item: string) => runtime.hasStorageItem(ownName(runtime, item))
  // Before stakers claimed their rewards, this event gave the totals of a whole era.
  if (name === 'Staking.Reward') return has('Staking.Stakers') ? 'Staking.EraRewarded' : 'Staking.Rewarded'
  // Other pallets are called Staking too, such as those that parachains choose their collators with.
  if (/^(Staking|Offences)\./.test(name) && !has('Staking.Bonded')) return null
  return RENAMED[name] ?? name
}

export type Staking = typeof SHAPES
export type StakingScene = Scene<Staking>
export type StakingStep<Name extends keyof Staking> = Step<Staking, Name>

export const vocabulary = new Vocabulary(SHAPES, LAYOUTS, rename)
