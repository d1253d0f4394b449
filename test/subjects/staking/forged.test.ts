import { expect, test } from 'vitest'
import { key } from '../../chronicle/fill'
import { Forge, type Named, type Stored } from '../../chronicle/forge'
import { useForgedChains } from '../../chronicle/forged-chain'

const { index, lines } = useForgedChains()
const [A, B, C, D] = [1, 2, 3, 4].map(key)
const era = (index: number): Stored[] => [
  ['Staking.CurrentEra', [], index],
  ['Staking.ActiveEra', [], { index }],
]
const others = [
  { who: B, value: 600 },
  { who: C, value: 200 },
]
const eraEnd = (storage: Stored[] = []) => ({
  events: [['Staking.EraPaid', [0, 10_000, 0]]] as Named[],
  storage: [...era(1), ['Staking.ErasRewardPoints', [0], { total: 20, individual: [[A, 20]] }], ...storage] as Stored[],
})

test('a clipped nominator is at stake and not rewarded, and a validator without points has nothing to claim', async () => {
  const forge = new Forge(undefined, [
    ...era(0),
    ['Staking.ErasStakers', [0, A], { total: 1000, own: 200, others }],
    ['Staking.ErasStakersClipped', [0, A], { total: 1000, own: 200, others: others.slice(0, 1) }],
    ['Staking.ErasValidatorPrefs', [0, A], { commission: 100_000_000 }],
    ['Staking.ErasStakers', [0, D], { total: 5, own: 5 }],
  ])
  forge.add(eraEnd())
  await index(forge)
  expect(await lines('select validator, staker, amount, page from analytics.exposures order by amount, page')).toEqual([
    '#4 #4 5 0',
    '#1 #1 200 0',
    '#1 #3 200 -',
    '#1 #2 600 0',
  ])
  expect(
    await lines('select validator, points, earned, unclaimed_pages from analytics.validator_eras order by points'),
  ).toEqual(['#4 0 0 []', '#1 20 10000 [0]'])
  // All of the commission, and four fifths of the rest.
  expect(await lines('select validator, page, amount from analytics.unclaimed_rewards')).toEqual(['#1 0 8200'])
  expect(await lines('select staker, earned, unclaimed from public.exposure order by amount, page')).toEqual([
    '#4 0 0',
    '#1 2800 2800',
    '#3 0 0',
    '#2 5400 5400',
  ])
})

test("an era that was claimed before there were pages stands in the validator's ledger, and an old one expires", async () => {
  const forge = new Forge(undefined, [
    ...era(0),
    ['Staking.ErasStakers', [0, A], { total: 1000, own: 200, others }],
    ['Staking.Bonded', [A], B],
    ['Staking.Ledger', [B], { stash: A, legacyClaimedRewards: [0] }],
  ])
  forge.add(eraEnd([['Staking.ErasValidatorReward', [0], 10_000]]))
  forge.add({
    events: [['Staking.StakersElected']],
    storage: [['Staking.CurrentEra', [], forge.runtime.getConstant('Staking.HistoryDepth') + 1]],
  })
  await index(forge, { from: 1 })
  expect(await lines('select earned, paid, unclaimed_pages from analytics.validator_eras')).toEqual(['10000 - []'])
  expect(await lines('select era, expired from analytics.eras order by era')).toEqual(['0 true', '1 false'])
})

test('a reward for the controller goes to the one of its moment', async () => {
  const reward: Named = ['Staking.Rewarded', [A, 'Controller', 5]]
  const forge = new Forge(undefined, [['Staking.Bonded', [A], B]])
  forge.add({
    calls: [
      { by: D, call: ['Staking.payout_stakers', [C, 0]], events: [['Staking.PayoutStarted', [0, C]], reward] },
      { by: A, call: ['Staking.set_controller'] },
      { by: D, call: ['Staking.payout_stakers', [C, 1]], events: [['Staking.PayoutStarted', [1, C]], reward] },
    ],
    storage: [['Staking.Bonded', [A], A]],
  })
  // A change with no call in sight could have come first or last.
  forge.add({ events: [reward], storage: [['Staking.Bonded', [A], D]] })
  await index(forge)
  expect(await lines('select era, destination, payee from analytics.rewards order by height, event')).toEqual([
    '0 CONTROLLER #2',
    '1 CONTROLLER #1',
    '- CONTROLLER -',
  ])
})

test('deferred slashes are cancelled by a call, or out of sight', async () => {
  const slash = (validator: string) => ({ validator, own: 10, others: [[C, 4]] })
  const waiting = (...validators: string[]): Stored => ['Staking.UnappliedSlashes', [2], validators.map(slash)]
  const forge = new Forge(undefined, era(0))
  forge.add({
    events: [A, B, D].map((validator) => ['Staking.SlashReported', [validator, 5e8, 0]]),
    storage: [waiting(A, B, D)],
  })
  forge.add({ calls: [{ by: D, call: ['Staking.cancel_deferred_slash', [2, [0]]] }], storage: [waiting(B, D)] })
  forge.add({ storage: [...era(1), waiting(D)] })
  forge.add({
    events: [
      ['Staking.EraPaid', [1]],
      ['Staking.Slashed', [D, 10]],
      ['Staking.Slashed', [C, 4]],
    ],
    storage: [...era(2), waiting()],
  })
  await index(forge)
  expect(
    (await lines('select validator, fraction, status, end_height from analytics.deferred_slashes')).sort(),
  ).toEqual(['#1 0.5 CANCELLED 2', '#2 0.5 CANCELLED -', '#4 0.5 APPLIED 4'])
  expect(await lines('select staker, amount, validator from analytics.slashes order by amount')).toEqual([
    '#3 4 #4',
    '#4 10 #4',
  ])
})

test('a stash that withdraws everything is gone, and so is a destroyed pool with its last member', async () => {
  const forge = new Forge(undefined, [
    ['Staking.Bonded', [A], A],
    ['Staking.Ledger', [A], { stash: A, total: 9 }],
    ['NominationPools.BondedPools', [1], { points: 9, memberCounter: 1 }],
    ['NominationPools.Metadata', [1], '0x4100ff'],
    ['NominationPools.PoolMembers', [B], { poolId: 1, points: 9 }],
  ])
  forge.add({
    events: [
      ['Staking.Withdrawn', [A, 9]],
      ['NominationPools.MemberRemoved', [1, B]],
      ['NominationPools.Destroyed', [1]],
    ],
    storage: [
      ['Staking.Bonded', [A], null],
      ['NominationPools.BondedPools', [1], null],
      ['NominationPools.PoolMembers', [B], null],
    ],
  })
  await index(forge)
  expect(await lines('select stash from analytics.stakers union select member from analytics.pool_members')).toEqual([])
  expect(await lines('select name, state, members from analytics.pools')).toEqual(['A\ufffd\ufffd DESTROYED 0'])
})
