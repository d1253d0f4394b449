import { expect, test } from 'vitest'
import { blake2, bytesOf, loadBlake2 } from '../../../src/decode/blake2'
import { startTestNode } from '../../support/node'
import { startTestService } from '../../support/service'
import { key } from '../../chronicle/fill'
import { Forge, type Named, type Stored } from '../../chronicle/forge'
import { useForgedChains } from '../../chronicle/forged-chain'

const { index, lines } = useForgedChains()
const [A, B, C, D] = [1, 2, 3, 4].map(key)
const aye = (balance: number) => ({ __kind: 'Standard', vote: 0x81, balance })
const ongoing = (ayes: number): Stored => ['Referenda.ReferendumInfoFor', [0], { __kind: 'Ongoing', tally: { ayes } }]
const votes = 'select voter, aye, standing, height, end_height from analytics.votes order by id'
const ENACTED = `query ($after: Cursor) {
  enactedChanges(motion: "Council-0", after: $after) { cursor changes { key { text } } }
}`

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
  const casting = (...votes: unknown[]): Stored => ['ConvictionVoting.VotingFor', [A, 0], { __kind: 'Casting', votes }]
  const forge = new Forge(undefined, [ongoing(0)])
  forge.add({ events: [['ConvictionVoting.Voted', [A]]], storage: [casting([0, aye(5)]), ongoing(5)] })
  forge.add({ events: [['ConvictionVoting.Voted', [A]]], storage: [casting([0, aye(7)]), ongoing(7)] })
  forge.add({
    events: [['ConvictionVoting.Delegated', [B, A]]],
    storage: [
      ['ConvictionVoting.VotingFor', [B, 0], { __kind: 'Delegating', balance: 20, target: A, conviction: 'Locked2x' }],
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
    const enacted = async (after = null) => (await service.query(ENACTED, { after })).enactedChanges
    const page = await enacted()
    expect(page.changes).toEqual([{ key: { text: 'k' } }])
    expect((await enacted(page.cursor)).changes).toEqual([])
    await service.reach(node.next())
    expect((await enacted()).changes).toEqual([])
    expect(await state()).toEqual([[], [], [{ status: 'PROPOSED', enacted: null }]])
  } finally {
    await service.close()
    await node.close()
  }
})
