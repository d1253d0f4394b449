// Staking and governance on every runtime of Polkadot, Kusama and their Asset Hubs in the outside data.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import type { Runtime } from '@subsquid/substrate-runtime'
import { describe, expect, test } from 'vitest'
import { blake2, bytesOf, loadBlake2 } from '../../src/decode/blake2'
import { packagePath } from '../../src/package'
import { palletsOf, vocabulary as governance } from '../../src/subjects/governance/vocabulary'
import { vocabulary as staking } from '../../src/subjects/staking/vocabulary'
import { Filler, key } from '../chronicle/fill'
import { Forge, type Named, type Stored } from '../chronicle/forge'
import { useForgedChains } from '../chronicle/forged-chain'
import { HISTORY_TABLES } from '../chronicle/history-index'
import { WITHOUT_MEANING } from './history-without-meaning'
import { asV14 } from './mainnet/as-v14'
import { filesIn, readMetadata, versionOf } from './mainnet/samples'
import { outside } from './outside.mjs'

const PALLETS =
  /^(Staking|Session|NominationPools|Democracy|Referenda|ConvictionVoting|Council|\w+Committee|\w*Phragmen\w*|Treasury|(Child)?Bounties|Preimage)\./
/** Any other pallet that has to do with staking or governance is to be named in the docs, as left out. */
const RELATED =
  /Stak|Bount|Election|Collator|Fellowship|Referend|Vot|Whitelist|Society|Treasury|Pool$|^(Dap|Tips|BagsList|Poll|AssetRate)$/
const DOCS = ['staking', 'governance'].map((page) => readFileSync(packagePath('docs', `${page}.md`), 'utf8')).join()
const LEFT_OUT = DOCS.match(/^## Left out\n[^#]*/gm)!.join()
/** Enough for each variant of the widest enum that we read. */
const TURNS = [1, 2, 3, 4, 5, 6, 7]

/** These were encoded again from JSON, and hold their numeric constants as text. */
const WITH_BROKEN_CONSTANTS = ['statemine-1009001', 'statemint-2000000']

/** A table, and what a runtime must have for it to get rows. */
const SOURCES: Record<string, RegExp> = {
  'era validator_era exposure staker stake_movement slash deferred_slash': /^Staking\.Bonded$/,
  reward: /^Staking\.ErasRewardPoints$/,
  session: /^Session\.Validators$/,
  'pool pool_member pool_movement': /^NominationPools\./,
  proposal: /^Democracy\./,
  'referendum referendum_step vote delegation': /^(Democracy|ConvictionVoting)\./,
  'preimage enactment': /^(Democracy\.|\w+\.ProposalOf$)/,
  'motion motion_vote': /\.ProposalOf$/,
  'election election_seat election_vote': /\.RunnersUp$/,
  'spend spend_period': /^Treasury\./,
  bounty: /\.BountyDescriptions$/,
}

const { index, lines } = useForgedChains()
const [A, B, C, D] = [1, 2, 3, 4].map(key)

function forgeOn(name: string, genesis?: Stored[]): Forge {
  const file = `${name}.scale.gz`
  return new Forge({ kind: 'runtime', version: versionOf(file), metadata: asV14(readMetadata(file)) }, genesis)
}

function itemsOf({ description }: Runtime): string[] {
  return Object.entries(description.storage).flatMap(([pallet, { items }]) =>
    Object.keys(items).map((item) => `${pallet}.${item}`),
  )
}

const RUNTIMES = filesIn('metadata').map((file) => file.replace('.scale.gz', ''))
const tried = new Set<string>()

test('the folder holds runtimes of every age', () => {
  expect(RUNTIMES).toEqual(
    expect.arrayContaining(['kusama-1020', 'polkadot-0', 'polkadot-9110', 'statemint-2003001.v16']),
  )
  expect(Object.keys(SOURCES).join(' ').split(' ').sort()).toEqual(HISTORY_TABLES.toSorted())
})

test.each(RUNTIMES)('%s: each event, call and storage item is understood', async (name) => {
  const forge = forgeOn(name)
  const { runtime } = forge
  const periodEvents = ['Treasury.Spending', 'Treasury.Burnt', 'Treasury.Rollover'].filter((each) =>
    runtime.hasEvent(each),
  )
  const known = [...staking.termsOf(runtime).keys(), ...governance.termsOf(runtime).keys(), ...periodEvents]
  const all = Object.keys({ ...runtime.events.definitions, ...runtime.calls.definitions }).filter(
    (each) => each !== 'Preimage.Noted' || palletsOf(runtime).hasReferenda,
  )
  expect(all.filter((each) => PALLETS.test(each) && !known.includes(each) && !WITHOUT_MEANING.test(each))).toEqual([])
  const others = Object.keys(runtime.description.storage).filter((pallet) => !PALLETS.test(`${pallet}.`))
  expect(others.filter((pallet) => RELATED.test(pallet) && !LEFT_OUT.includes(`\`${pallet}\``))).toEqual([])

  // A filled list of cancelled slashes would leave none to wait. It has a test of its own below.
  const items = itemsOf(runtime).filter((item) => PALLETS.test(item) && item !== 'Staking.CancelledSlashes')
  const [events, calls] = [
    known.filter((each) => runtime.hasEvent(each)),
    known.filter((each) => runtime.hasCall(each)),
  ]
  const shapes = TURNS.map((turn) => {
    const filler = new Filler(runtime, turn)
    const stored = items.map((item) => runtime.description.storage[item.split('.')[0]].items[item.split('.')[1]])
    return [
      events.map((each) => filler.fields(runtime.events.get(each).fields)),
      calls.map((each) => filler.fields(runtime.calls.get(each).fields)),
      stored.map(({ keys, hashers, value }) => [hashers, ...[...keys, value].map((type) => filler.value(type))]),
    ]
  })
  const text = JSON.stringify([known, items, shapes], (_, value) => (typeof value === 'bigint' ? `${value}n` : value))
  const signature = createHash('sha1').update(text).digest('hex')
  // Most releases change nothing here, and one of each kind is enough.
  if (tried.has(signature) && !WITH_BROKEN_CONSTANTS.includes(name)) return

  for (const turn of TURNS) {
    forge.add({
      turn,
      events: events.map((each): Named => [each]),
      calls: calls.map((each) => ({ by: key(turn), call: [each] })),
      storage: items.map((item): Stored => [item, []]),
    })
  }
  const skipped = WITH_BROKEN_CONSTANTS.includes(name) ? ['Staking.HistoryDepth'] : []
  await index(forge, {}, skipped)
  const sources = Object.entries(SOURCES).filter(([, source]) => itemsOf(runtime).some((item) => source.test(item)))
  for (const table of sources.flatMap(([tables]) => tables.split(' '))) {
    if (table === 'enactment' && !known.some((each) => /^(Democracy|Council|\w+Committee)\.Executed$/.test(each)))
      continue
    expect(await lines(`select 1 from public.${table} limit 1`), table).toEqual(['1'])
  }
  await index(forge, { from: TURNS.length }, skipped)
  if (skipped.length === 0) tried.add(signature)
})

const era = (index: number): Stored[] => [
  ['Staking.CurrentEra', [], index],
  ['Staking.ActiveEra', [], { index }],
]
const batch = (...calls: [string, object][]): Named => [
  'Utility.batch',
  [calls.map(([name, fields]) => Forge.inner(name, fields))],
]
const payout = (validatorStash: string, era: number): [string, object] => [
  'Staking.payout_stakers',
  { validatorStash, era },
]
const REWARDS = 'select era, validator, page, stash, destination, payee from analytics.rewards order by height, event'

describe('where events say less', () => {
  test.each([
    ['polkadot-26', 'Staking.Reward'],
    ['polkadot-9050', 'Staking.Reward'],
    ['polkadot-9110', 'Staking.Rewarded'],
    ['polkadot-9430', 'Staking.Rewarded'],
  ])('%s: a payee that changes between two payouts of one batch', async (name, rewarded) => {
    const forge = forgeOn(name, [
      ['Staking.Ledger', [C], { stash: B }],
      ['Staking.Bonded', [B], C],
      ['Staking.Payee', [A], 'Staked'],
      ['Staking.Payee', [B], 'Controller'],
      ...[5, 7].map((era): Stored => ['Staking.ErasRewardPoints', [era], { total: 1, individual: [[A, 1]] }]),
    ])
    const only = (...events: Named[]) => events.filter(([event]) => forge.runtime.hasEvent(event))
    const done: Named = ['Utility.ItemCompleted']
    const paid = (era: number) =>
      only(['Staking.PayoutStarted', [era, A]], [rewarded, [A, 1]], [rewarded, [B, 1]], done)
    const call = batch(
      payout(A, 5),
      ['Staking.set_payee', { payee: { __kind: 'Account', value: D } }],
      payout(A, 6),
      payout(A, 7),
    )
    forge.add({})
    forge.add({
      calls: [{ by: C, call, events: [...paid(5), ...only(done, done), ...paid(7), ['Utility.BatchCompleted']] }],
      storage: [['Staking.Payee', [B], { __kind: 'Account', value: D }]],
    })
    await index(forge)
    expect(await lines(REWARDS)).toEqual([
      '5 #1 0 #1 STAKED #1',
      '5 #1 0 #2 CONTROLLER #3',
      '7 #1 0 #1 STAKED #1',
      '7 #1 0 #2 ACCOUNT #4',
    ])

    await index(forge, { isPruned: (height) => height > 0 })
    const eras = forge.runtime.hasEvent('Staking.PayoutStarted') ? ['5', '5', '7', '7'] : ['-', '-', '-', '-']
    expect(await lines('select era, validator, payee from analytics.rewards order by event')).toEqual(
      eras.map((each) => `${each} #1 -`),
    )
  })

  test('polkadot-1002000: a page that neither call nor event names', async () => {
    const forge = forgeOn('polkadot-1002000', [
      ...era(3),
      ['Staking.ErasStakersOverview', [2, A], { total: 9, pageCount: 4 }],
      ['Staking.ErasValidatorReward', [2], 100],
      ['Staking.ErasRewardPoints', [2], { total: 1, individual: [[A, 1]] }],
      ['Staking.ClaimedRewards', [2, A], [1]],
    ])
    const events: Named[] = [
      ['Staking.PayoutStarted', [2, A]],
      ['Staking.Rewarded', [B, 'Stash', 1]],
    ]
    forge.add({
      calls: [1, 2].map(() => ({ by: D, call: ['Staking.payout_stakers', [A, 2]], events })),
      storage: [['Staking.ClaimedRewards', [2, A], [1, 0, 2]]],
    })
    await index(forge)
    expect(await lines(REWARDS)).toEqual(['2 #1 0 #2 STASH #2', '2 #1 2 #2 STASH #2'])
    expect(await lines('select unclaimed_pages from analytics.validator_eras')).toEqual(['[3]'])
  })

  test('kusama-1042: an era pays out by itself, and a bond has no event', async () => {
    const forge = forgeOn('kusama-1042')
    forge.add({
      events: [
        ['Staking.Reward', [70, 30]],
        ['Session.NewSession', [6]],
      ],
      storage: [
        ['Staking.CurrentEra', [], 1],
        ['Staking.CurrentElected', [], [A]],
        ['Staking.Stakers', [A], { total: 9, own: 4, others: [{ who: B, value: 5 }] }],
      ],
    })
    forge.add({
      calls: [{ by: B, call: ['Staking.bond', [C, 1000, 'Staked']] }],
      storage: [
        ['Staking.Bonded', [B], C],
        ['Staking.Ledger', [C], { stash: B, total: 800, active: 800 }],
      ],
    })
    await index(forge)
    expect(
      await lines('select era, start_height, total_stake, validator_payout from analytics.eras order by era'),
    ).toEqual(['0 0 - 70', '1 1 9 -'])
    expect(await lines('select kind, stash, amount from analytics.stake_movements')).toEqual(['BOND #2 800'])
    expect(await lines(REWARDS)).toEqual([])
  })

  test('polkadot-9050: Democracy keeps its own preimages, and reports a failed call inside a task that succeeds', async () => {
    await loadBlake2()
    const forge = forgeOn('polkadot-9050')
    const data = forge.encodeCall('System.remark', { remark: '0x02' })
    const proposalHash = blake2(bytesOf(data))
    forge.add({
      events: [['Democracy.Started', [3]]],
      calls: [{ by: A, call: ['Democracy.vote', [3, { __kind: 'Standard', vote: 0x82, balance: 4 }]] }],
      storage: [
        ['Democracy.ReferendumInfoOf', [3], { __kind: 'Ongoing', proposalHash, tally: { ayes: 8, turnout: 4 } }],
        ['Democracy.Preimages', [proposalHash], { __kind: 'Available', data }],
      ],
    })
    forge.add({
      events: [['Democracy.Passed', [3]]],
      storage: [['Democracy.ReferendumInfoOf', [3], { __kind: 'Finished', approved: true }]],
    })
    const task = `0x${Buffer.from('democrac').toString('hex')}03000000`
    forge.add({
      events: [
        ['Democracy.Executed', [3, false]],
        ['Scheduler.Dispatched', [[3, 0], task, 'Ok']],
      ],
    })
    await index(forge)
    expect(await lines('select status, ayes, call, enacted_height, enacted from analytics.referenda')).toEqual([
      'APPROVED 8 System.remark 3 false',
    ])
    expect(await lines('select voter, aye, conviction from analytics.votes')).toEqual(['#1 4 2'])
    expect(await lines('select first_event, event from enactment')).toEqual(['0 1'])
  })
})

describe('an Asset Hub', () => {
  test('takes its state when that has arrived, and exposures only as their era begins', async () => {
    const forge = forgeOn('statemint-2000003')
    const stake = (era: number, own: number): Stored => ['Staking.ErasStakersOverview', [era, A], { total: own, own }]
    forge.add({ storage: [...era(8), stake(8, 1)] })
    forge.add({ events: [['AhMigrator.AssetHubMigrationFinished']] })
    forge.add({ events: [['Staking.SessionRotated']], storage: [['Staking.CurrentEra', [], 9], stake(9, 2)] })
    forge.add({
      events: [['Staking.EraPaid', [8]], ['Staking.SessionRotated']],
      storage: [...era(9), stake(9, 3), ['Staking.BondedEras', [], [[9, 54]]]],
    })
    await index(forge)
    expect(
      await lines('select era, start_height, start_session, total_stake from analytics.eras order by era'),
    ).toEqual(['8 - - 1', '9 4 54 3'])
  })

  test('shares by points what is left after the incentive, which is a reward of its own', async () => {
    const stake = (who: string): Stored => ['Staking.ErasStakersOverview', [8, who], { total: 9, own: 9 }]
    const forge = forgeOn('statemint-2003001.v16', [...era(8), stake(A), stake(B)])
    const individual = [A, B].map((who, place) => [who, 2 - place])
    forge.add({
      events: [['Staking.EraPaid', [8, 1500, 0]]],
      storage: [
        ...era(9),
        ['Staking.ErasValidatorReward', [8], 1000],
        ['Staking.ErasValidatorIncentiveBudget', [8], 500],
        ['Staking.ErasRewardPoints', [8], { total: 3, individual }],
      ],
    })
    const dest = { __kind: 'Account', value: D }
    const events: Named[] = [
      ['Staking.PayoutStarted', [8, A, 0]],
      ['Staking.ValidatorIncentivePaid', [8, A, dest, 250]],
      ['Staking.Rewarded', [A, dest, 665]],
    ]
    forge.add({ calls: [{ by: C, call: ['Staking.payout_stakers', [A, 8]], events }] })
    const figures = async () => [
      ...(await lines('select validator_payout, validator_incentive from analytics.eras where era = 8')),
      ...(await lines('select earned from analytics.validator_eras order by points')),
    ]

    await index(forge)
    expect(await figures()).toEqual(['1500 500', '333', '666'])
    expect(await lines('select paid from analytics.validator_eras order by points')).toEqual(['0', '665'])
    expect(
      await lines('select era, validator, page, stash, payee, amount, incentive from analytics.rewards order by event'),
    ).toEqual(['8 #1 0 #1 #4 250 true', '8 #1 0 #1 #4 665 false'])

    await index(forge, { from: 2 })
    expect(await figures()).toEqual(['1500 500', '333', '666'])
    await index(forge, { isPruned: (height) => height === 1 })
    expect(await figures()).toEqual(['1500 -', '-', '-'])
  })

  test('takes every era that storage holds, where the depth of history cannot be read', async () => {
    const ended = [5, 6, 7].flatMap((era): Stored[] => [
      ['Staking.ErasStakersOverview', [era, A], { total: 1 }],
      ['Staking.ErasValidatorReward', [era], 1],
    ])
    await index(forgeOn('statemint-2000000', [...era(8), ...ended]), {}, ['Staking.HistoryDepth'])
    expect(await lines('select era from analytics.validator_eras order by era')).toEqual(['5', '6', '7'])
  })

  test('keeps a cancelled slash in storage, and pays a spend to a location', async () => {
    const forge = forgeOn('statemint-2000003', era(1))
    const accountId = { interior: { __kind: 'X1', value: [{ __kind: 'AccountId32', id: B }] } }
    forge.add({
      events: [
        ['Staking.SlashComputed', [1, 28, A, 0]],
        ['Treasury.AssetSpendApproved', { index: 0, amount: 7, beneficiary: { __kind: 'V5', accountId } }],
      ],
      storage: [['Staking.UnappliedSlashes', [28, [A, 1e8, 0]], { validator: A, own: 5 }]],
    })
    forge.add({
      events: [['Staking.SlashCancelled', [28, A]]],
      storage: [['Staking.CancelledSlashes', [28], [[A, 1e8]]]],
    })
    await index(forge)
    expect(
      await lines('select offence_era, fraction, due_era, status, end_height from analytics.deferred_slashes'),
    ).toEqual(['1 0.1 28 CANCELLED 2'])
    expect(await lines(`select beneficiary, amount, asset ? '__kind' from analytics.spends`)).toEqual(['#2 7 true'])
  })
})

test('Polymesh puts an identity before each account, and seats identities on its committees', async () => {
  const file = outside('cases/metadata/polymesh.v14.scale.gz')
  const metadata = `0x${gunzipSync(readFileSync(file)).toString('hex')}`
  const forge = new Forge({ kind: 'runtime', version: versionOf('polymesh-1.'), metadata })
  forge.add({
    events: [
      ['Staking.Bonded', [D, A, 5]],
      ['Staking.Rewarded', [D, B, 70]],
      ['TechnicalCommittee.Proposed', [D, 0, C]],
    ],
  })
  await index(forge, {}, ['TechnicalCommittee.Proposed'])
  expect(await lines('select stash, amount from analytics.stake_movements')).toEqual(['#1 5'])
  expect(await lines('select stash, amount from analytics.rewards')).toEqual(['#2 70'])
  expect(await lines('select from analytics.motions')).toEqual([])
})
