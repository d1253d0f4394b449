import { describe, expect, test } from 'vitest'
import { blake2, bytesOf, loadBlake2 } from '../../src/decode/blake2'
import { governance } from '../../src/pallets/governance'
import { staking } from '../../src/pallets/staking'
import { openChain } from '../../src/chain/open'
import { Decoder } from '../../src/decode/decoder'
import { storageKey } from '../../src/decode/state'
import { fixture, startTestNode } from '../support/node'
import { startTestService } from '../support/service'
import { key } from './fill'
import { addresses, Forge, type Named, type Stored } from './forge'
import { useForgedChains } from './forged-chain'

const { index, lines } = useForgedChains()
const [A, B, C, D] = [1, 2, 3, 4].map(key)
const era = (index: number): Stored[] => [
  ['Staking.CurrentEra', [], index],
  ['Staking.ActiveEra', [], { index }],
]
const aye = (balance: number) => ({ __kind: 'Standard', vote: 0x81, balance })
const ongoing = (ayes: number): Stored => ['Referenda.ReferendumInfoFor', [0], { __kind: 'Ongoing', tally: { ayes } }]

describe('staking', () => {
  const others = [
    { who: B, value: 600 },
    { who: C, value: 200 },
  ]
  const eraEnd = (storage: Stored[] = []) => ({
    events: [['Staking.EraPaid', [0, 10_000, 0]]] as Named[],
    storage: [
      ...era(1),
      ['Staking.ErasRewardPoints', [0], { total: 20, individual: [[A, 20]] }],
      ...storage,
    ] as Stored[],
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
    expect(
      await lines('select validator, staker, amount, page from analytics.exposures order by amount, page'),
    ).toEqual(['#4 #4 5 0', '#1 #1 200 0', '#1 #3 200 -', '#1 #2 600 0'])
    expect(
      await lines('select validator, points, earned, unclaimed_pages from analytics.validator_eras order by points'),
    ).toEqual(['#4 0 0 []', '#1 20 10000 [0]'])
    // All of the commission, and four fifths of the rest.
    expect(await lines('select validator, page, amount from analytics.unclaimed_rewards')).toEqual(['#1 0 8200'])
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
    expect(await lines('select stash from analytics.stakers union select member from analytics.pool_members')).toEqual(
      [],
    )
    expect(await lines('select name, state, members from analytics.pools')).toEqual(['A\ufffd\ufffd DESTROYED 0'])
  })
})

describe('governance', () => {
  const votes = 'select voter, aye, standing, height, end_height from analytics.votes order by id'

  test('a vote that is removed after the end has counted', async () => {
    const forge = new Forge(undefined, [ongoing(0)])
    forge.add({
      calls: [A, B, C].map((by) => ({ by, call: ['ConvictionVoting.vote', [0, aye(5)]] })),
      storage: [ongoing(15)],
    })
    forge.add({
      calls: [
        { by: A, call: ['ConvictionVoting.remove_vote', [0, 0]] },
        { by: D, call: ['Referenda.cancel', [0]], events: [['Referenda.Cancelled', [0, { ayes: 10 }]]] },
        { by: C, call: ['ConvictionVoting.remove_vote', [0, 0]] },
      ],
      storage: [['Referenda.ReferendumInfoFor', [0], 'Cancelled']],
    })
    forge.add({ calls: [{ by: B, call: ['ConvictionVoting.remove_vote', [0, 0]] }] })
    await index(forge)
    expect(await lines(votes)).toEqual(['#1 5 false 1 2', '#2 5 true 1 -', '#3 5 true 1 -'])
    expect(await lines('select status, ayes from analytics.referenda')).toEqual(['CANCELLED 10'])
  })

  test('votes and delegations with no call in sight, as by XCM, are read from storage', async () => {
    const casting = (...votes: unknown[]): Stored => [
      'ConvictionVoting.VotingFor',
      [A, 0],
      { __kind: 'Casting', votes },
    ]
    const forge = new Forge(undefined, [ongoing(0)])
    forge.add({ events: [['ConvictionVoting.Voted', [A]]], storage: [casting([0, aye(5)]), ongoing(5)] })
    forge.add({ events: [['ConvictionVoting.Voted', [A]]], storage: [casting([0, aye(7)]), ongoing(7)] })
    forge.add({
      events: [['ConvictionVoting.Delegated', [B, A]]],
      storage: [
        [
          'ConvictionVoting.VotingFor',
          [B, 0],
          { __kind: 'Delegating', balance: 20, target: A, conviction: 'Locked2x' },
        ],
        ongoing(47),
      ],
    })
    forge.add({ events: [['ConvictionVoting.VoteRemoved', [A]]], storage: [casting(), ongoing(0)] })
    await index(forge)
    expect(await lines(votes)).toEqual(['#1 5 false 1 2', '#1 7 false 2 4'])
    expect(await lines('select track, delegator, delegate, amount, conviction from analytics.delegations')).toEqual([
      '0 #2 #1 20 2',
    ])
    expect(await lines('select height, ayes from analytics.referendum_steps order by id')).toEqual([
      '1 5',
      '2 7',
      '3 47',
      '4 0',
    ])
  })

  test('a preimage may come late, and need not be a call that can be shown', async () => {
    await loadBlake2()
    const forge = new Forge()
    const remark = forge.encodeCall('System.remark', { remark: '0x00' })
    const batchOfOne = `${forge.encodeCall('Utility.batch').slice(2, 6)}04`
    const preimages = [remark, '0xffff', `0x${batchOfOne.repeat(500)}${remark.slice(2)}`]
    const bounded = preimages.map((bytes) => ({
      __kind: 'Lookup',
      hash: blake2(bytesOf(bytes)),
      len: bytes.length / 2 - 1,
    }))
    forge.add({
      events: bounded.map((proposal, index) => ['Referenda.Submitted', [index, 0, proposal]]),
      storage: bounded.map((proposal, index) => [
        'Referenda.ReferendumInfoFor',
        [index],
        { __kind: 'Ongoing', proposal },
      ]),
    })
    forge.add({
      events: bounded.map(({ hash }) => ['Preimage.Noted', [hash]]),
      storage: bounded.flatMap(({ hash, len }, place): Stored[] => [
        ['Preimage.RequestStatusFor', [hash], { __kind: 'Unrequested', len }],
        ['Preimage.PreimageFor', [[hash, len]], preimages[place]],
      ]),
    })
    const calls = `select call, args::text from analytics.referenda order by index`
    await index(forge, { to: 1 })
    expect(await lines(calls)).toEqual(['- -', '- -', '- -'])
    await index(forge)
    expect(await lines(calls)).toEqual(['System.remark {"remark": "0x00"}', '- -', 'Utility.batch -'])
  })

  test('a motion that is proposed again is another, and a member who leaves takes its vote', async () => {
    const proposed = (index: number): Named => ['Council.Proposed', [A, index, key(9), 2]]
    const voted = (who: string, isAye: boolean): Named => ['Council.Voted', [who, key(9), isAye]]
    const forge = new Forge()
    forge.add({
      events: [
        proposed(0),
        voted(A, true),
        voted(A, false),
        ['Council.Disapproved', [key(9)]],
        proposed(1),
        voted(A, true),
        voted(B, true),
      ],
    })
    forge.add({
      events: [['Elections.EmptyTerm']],
      storage: [
        ['Council.Proposals', [], [key(9)]],
        ['Council.Voting', [key(9)], { index: 1, threshold: 2, ayes: [B] }],
      ],
    })
    await index(forge)
    expect(await lines('select id, status, ayes, nays from motion order by id')).toEqual([
      'Council-0 DISAPPROVED [] [#1]',
      'Council-1 PROPOSED [#2] []',
    ])
  })

  test('a spend that fails and is never paid expires', async () => {
    const forge = new Forge()
    forge.add({ events: [0, 1].map((index) => ['Treasury.AssetSpendApproved', { index, amount: 7, beneficiary: A }]) })
    forge.add({
      events: [
        ['Treasury.Paid', [0]],
        ['Treasury.PaymentFailed', [0]],
        ['Treasury.AssetSpendVoided', [1]],
      ],
    })
    forge.add({ events: [['Treasury.SpendProcessed', [0]]] })
    await index(forge)
    expect(await lines('select beneficiary, amount, status, end_height from analytics.spends order by index')).toEqual([
      '#1 7 EXPIRED 3',
      '#1 7 VOIDED 2',
    ])
  })

  test('a change links to the motion that caused it, until a fork undoes both', async () => {
    const forge = new Forge()
    const write = Forge.inner('Metasave.world_update_data_record', {
      game: 7,
      entry: ['0x6b', '0x76'],
      route: 'External',
    })
    const base = forge.add({
      events: [['Council.Proposed', [A, 0, key(9), 2]]],
      storage: [['Council.ProposalOf', [key(9)], write]],
    })
    forge.add({
      calls: [
        {
          by: A,
          call: ['Council.close'],
          events: [
            ['Council.Approved', [key(9)]],
            ['Council.Executed', [key(9)]],
          ],
        },
      ],
      storage: [['Metasave.WorldDataMap', [7, 'External'], [['0x6b', '0x76']]]],
      finalized: 1,
    })
    forge.add({ parent: base, finalized: 1 })
    const node = await startTestNode(forge.recording(), { from: 2 })
    const service = await startTestService({ rpc: node.url })
    const state = async () => [
      (await service.query('{ history { changes { causedBy { referendum motion } } } }')).history.changes,
      await service.database.query('select height, game, motion from analytics.enacted_changes'),
      await service.database.query('select status, enacted from analytics.motions'),
    ]
    try {
      await service.reach(node.heads)
      expect(await state()).toEqual([
        [{ causedBy: { referendum: null, motion: 'Council-0' } }],
        [{ height: 2, game: '7', motion: 'Council-0' }],
        [{ status: 'APPROVED', enacted: true }],
      ])
      await service.reach(node.next())
      expect(await state()).toEqual([[], [], [{ status: 'PROPOSED', enacted: null }]])
    } finally {
      await service.close()
      await node.close()
    }
  })
})

test('what has an unknown shape is counted, and the rest of its block is kept', async () => {
  const forge = new Forge()
  const block = forge.add({
    events: [
      ['Treasury.Paid', [2 ** 32 - 1]],
      ['Staking.Bonded', [A, 5]],
    ],
  })
  block.storage[storageKey(forge.runtime, 'Staking.Bonded', [A])] = '0x01'
  await index(forge, {}, ['Treasury.Paid', 'Staking.Bonded'])
  expect(await lines('select kind, stash, amount from analytics.stake_movements')).toEqual(['BOND #1 5'])
  expect(await lines('select stash, role, total from analytics.stakers')).toEqual(['#1 - -'])
})

test.each([
  ['a chain without the pallets', 'release-2023', 0, 30],
  ['blocks with nothing of ours', 'studio', 2, 2],
  ['blocks with only routine events', 'studio', 102, 109],
])('%s cost no request and no statement', async (_, name, from, to) => {
  const chain = await openChain({ replay: fixture(name) })
  const raws = []
  for await (const some of chain.finalizedBlocks(from, to)) raws.push(...some)
  const blocks = await new Decoder(chain).decode(raws)
  const untouchable = new Proxy({}, { get: (_, name) => expect.fail(`${String(name)} was used`) }) as never
  Object.assign(chain, { storage: () => expect.fail('storage was read'), keys: () => expect.fail('keys were read') })
  expect(blocks).toHaveLength(to - from + 1)
  for (const pallet of [staking, governance]) {
    const write = await pallet
      .createSubject({ chain, addresses, committed: untouchable })
      .prepare({ blocks, isFirst: from === 0 })
    await write(untouchable)
  }
  await chain.close()
})
