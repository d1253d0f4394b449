import { ACCOUNT, AMOUNT, BYTES, COUNT, ENUM, type Layouts, list, record, tuple } from '../../chronicle/forms'

const ACCOUNTS = list(ACCOUNT)
const PREFS = record({ commission: COUNT })
const BACKERS = list(record({ who: ACCOUNT, value: AMOUNT }))
const EXPOSURE = record({ total: AMOUNT, own: AMOUNT, others: BACKERS })
const SLASH = record({ validator: ACCOUNT, own: AMOUNT, others: list(tuple(ACCOUNT, AMOUNT)) })

const LEDGER = record({
  stash: ACCOUNT,
  total: AMOUNT,
  active: AMOUNT,
  unlocking: list(record({ era: COUNT, value: AMOUNT })),
  'claimedRewards?': list(COUNT),
  'legacyClaimedRewards?': list(COUNT),
})

const POOL = record({
  state: ENUM,
  points: AMOUNT,
  memberCounter: COUNT,
  roles: record({
    depositor: ACCOUNT,
    'root?': ACCOUNT,
    'nominator?': ACCOUNT,
    'bouncer?': ACCOUNT,
    'stateToggler?': ACCOUNT,
  }),
  'commission?': record({ 'current?': tuple(COUNT) }),
})

export const LAYOUTS: Layouts = {
  'Session.CurrentIndex': [[COUNT]],
  'Session.Validators': [[ACCOUNTS]],

  'Staking.CurrentEra': [[COUNT]],
  'Staking.ActiveEra': [[record({ index: COUNT })]],
  'Staking.HistoryDepth': [[COUNT]],
  'Staking.BondedEras': [[list(tuple(COUNT, COUNT))]],
  'Staking.ErasStartSessionIndex': [[COUNT, COUNT]],
  'Staking.ErasValidatorReward': [[COUNT, AMOUNT]],
  'Staking.ErasValidatorIncentiveBudget': [[COUNT, AMOUNT]],
  'Staking.ErasRewardPoints': [[COUNT, record({ total: COUNT, individual: list(tuple(ACCOUNT, COUNT)) })]],
  'Staking.ErasValidatorPrefs': [[COUNT, ACCOUNT, PREFS]],
  'Staking.ClaimedRewards': [[COUNT, ACCOUNT, list(COUNT)]],

  'Staking.CurrentElected': [[ACCOUNTS]],
  'Staking.Stakers': [[ACCOUNT, EXPOSURE]],
  'Staking.ErasStakers': [[COUNT, ACCOUNT, EXPOSURE]],
  'Staking.ErasStakersClipped': [[COUNT, ACCOUNT, EXPOSURE]],
  'Staking.ErasStakersOverview': [[COUNT, ACCOUNT, record({ total: AMOUNT, own: AMOUNT, pageCount: COUNT })]],
  'Staking.ErasStakersPaged': [[COUNT, ACCOUNT, COUNT, record({ others: BACKERS })]],

  'Staking.Bonded': [[ACCOUNT, ACCOUNT]],
  'Staking.Ledger': [[ACCOUNT, LEDGER]],
  'Staking.Payee': [[ACCOUNT, ENUM]],
  'Staking.Validators': [[ACCOUNT, PREFS]],
  'Staking.Nominators': [[ACCOUNT, record({ targets: ACCOUNTS })]],

  'Staking.UnappliedSlashes': [
    [COUNT, list(SLASH)],
    [COUNT, tuple(ACCOUNT, COUNT), SLASH],
  ],
  'Staking.CancelledSlashes': [[COUNT, list(tuple(ACCOUNT, COUNT))]],

  'NominationPools.BondedPools': [[COUNT, POOL]],
  'NominationPools.Metadata': [[COUNT, BYTES]],
  'NominationPools.PoolMembers': [
    [ACCOUNT, record({ poolId: COUNT, points: AMOUNT, unbondingEras: list(tuple(COUNT, AMOUNT)) })],
  ],
}
