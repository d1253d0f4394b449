import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { ApiPromise, WsProvider } from '@polkadot/api'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { Recording } from '../../src/chain/recording/recording'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'
import { withPalletNames } from '../support/edited-metadata'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { startTestService, type TestService } from '../support/service'
import { key } from './fill'
import { Forge } from './forge'
import { dump, indexHistory, takeSkipped } from './history-index'
import { inStorage, inViews } from './truth'

/** Blocks that leave something under way, and all from 126 to 129, where a fork takes staking and governance with it. */
const CHECKED = [0, 11, 16, 24, 30, 48, 54, 57, 73, 81, 100, 127, 128, 129, 153]

let node: TestNode
let api: ApiPromise
let live: TestService
let scratch: TestDatabase
let database: Database

beforeAll(async () => {
  node = await startTestNode(fixture('studio'), { from: 0 })
  api = await ApiPromise.create({ provider: new WsProvider(node.url), noInitWarn: true })
  live = await startTestService({ rpc: node.url })
  scratch = await createTestDatabase()
  database = await scratch.open()
})

afterAll(async () => {
  await Promise.all([api?.disconnect(), live?.close(), scratch?.drop()])
  await node?.close()
})

const rows = (statement: string) => live.database.query<any>(statement)
const stored = (height: number) => inStorage(api, node.recording.block(height).hash)

test('live, through every fork, the views equal what polkadot.js reads from the node', async () => {
  const seen = new Set<string>()
  const orphanedRewards: number[] = []
  for (let heads = { ...node.heads, done: false }; ; heads = node.next()) {
    await live.reach(heads)
    if (CHECKED.includes(heads.best.height) || heads.done) {
      const truth = await inStorage(api, heads.best.hash)
      expect(await inViews(live.database), `block ${heads.best.height}`).toEqual(truth)
      for (const [subject, found] of Object.entries(truth)) if (found.length > 0) seen.add(subject)
      orphanedRewards.push((await rows('select from analytics.rewards where height = 127')).length)
    }
    if (heads.done) break
  }
  expect([...seen].sort()).toEqual(Object.keys(await inViews(live.database)).sort())
  expect([Math.max(...orphanedRewards), orphanedRewards.at(-1)]).toEqual([3, 0])
  expect(await takeSkipped()).toEqual({})
})

test.each(DATABASE_KINDS)('a backfill into %s gives the same rows', async (kind) => {
  const backfill = await startTestService({ rpc: node.url, kind })
  try {
    await backfill.reach(node.heads)
    expect(await inViews(backfill.database)).toEqual(await stored(162))
    expect(await dump(backfill.database)).toEqual(await dump(live.database))
  } finally {
    await backfill.close()
  }
})

test('so do batches that end elsewhere', async () => {
  await indexHistory(database, node.recording, { batchSize: 23 })
  expect(await dump(database)).toEqual(await dump(live.database))
})

test('and pallets with other names', async () => {
  const usual = 'Staking Session Offences NominationPools Democracy Referenda ConvictionVoting Treasury ChildBounties'
  const names = Object.fromEntries(usual.split(' ').map((name) => [name, `Our${name}`]))
  const [chain, ...lines] = gunzipSync(readFileSync(fixture('studio')))
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  const recording = new Recording(chain)
  for (const line of lines.filter(({ kind }) => kind !== 'end'))
    recording.add(line.kind === 'runtime' ? { ...line, metadata: withPalletNames(line.metadata, names) } : line)
  recording.seal(false)
  await indexHistory(database, recording)
  const asUsual = JSON.stringify(await dump(database), null, 1).replace(/"Our(?=[A-Z])/g, '"')
  expect(asUsual).toBe(JSON.stringify(await dump(live.database), null, 1))
})

describe('from a snapshot', () => {
  test.each([21, 57, 73])('at block %i it takes what storage holds, and carries on from there', async (from) => {
    await indexHistory(database, node.recording, { from, to: from })
    expect(await inViews(database)).toEqual(await stored(from))
    await indexHistory(database, node.recording, { from })
    expect(await inViews(database)).toEqual(await stored(162))
  })

  test('what came before is null', async () => {
    await indexHistory(database, node.recording, { from: 57, to: 90 })
    expect(
      await database.query('select start_height, end_height, remainder from analytics.eras where era = 1'),
    ).toEqual([{ start_height: null, end_height: null, remainder: null }])
    expect(await database.query('select distinct paid from analytics.validator_eras where era = 1')).toEqual([
      { paid: null },
    ])
    expect(
      await database.query(`select ayes, status from analytics.referenda where system = 'DEMOCRACY' and index = 0`),
    ).toEqual([{ ayes: null, status: 'APPROVED' }])
    expect(await database.query('select height, status, end_height from analytics.deferred_slashes')).toEqual([
      { height: null, status: 'APPLIED', end_height: 81 },
    ])
  })
})

describe('after a gap', () => {
  /** Rows that a snapshot made have ids of their own, and it has read all stakers and members again. */
  const OWN =
    /^(vote|delegation|election|election_seat|election_vote|deferred_slash) id$|^(staker|pool_member) updated_height$/

  test('what was under way and has left storage is unknown', async () => {
    await indexHistory(database, node.recording, { gap: { fromHeight: 12, toHeight: 161 } })
    const unknown = Object.entries(await dump(database)).flatMap(([table, found]) =>
      found.filter(({ status }) => status === 'UNKNOWN').map(({ id }) => `${table} ${id}`),
    )
    expect(unknown).toEqual(['proposal 0', 'proposal 1'])
    expect(
      await database.query("select ayes, status from analytics.referenda where system = 'OPENGOV' and index = 0"),
    ).toEqual([{ ayes: null, status: 'APPROVED' }])
  })

  test.each([
    [1, 161],
    [12, 29],
    [25, 72],
    [49, 99],
    [74, 149],
  ])(
    'of blocks %i to %i, what stands equals storage, and the rest is true or unknown',
    async (fromHeight, toHeight) => {
      const gap = { fromHeight, toHeight }
      await indexHistory(database, node.recording, { gap, to: toHeight + 1 })
      expect(await inViews(database)).toEqual(await stored(toHeight + 1))
      await indexHistory(database, node.recording, { gap })
      expect(await inViews(database)).toEqual(await stored(162))

      const [patched, whole] = [await dump(database), await dump(live.database)]
      const wrong = Object.entries(patched).flatMap(([table, found]) =>
        found.flatMap((row) => {
          const isFresh = OWN.test(`${table} id`) && Number.parseInt(row.id) === toHeight + 1
          const truth = whole[table].find(({ id }) => id === row.id)
          const isWrong = (column: string) =>
            ![null, 'UNKNOWN'].includes(row[column]) &&
            !OWN.test(`${table} ${column}`) &&
            JSON.stringify(row[column]) !== JSON.stringify(truth?.[column])
          return isFresh || row.status === 'UNKNOWN'
            ? []
            : Object.keys(row)
                .filter(isWrong)
                .map((column) => `${table} ${row.id} ${column}`)
        }),
      )
      expect(wrong).toEqual([])
      const earlier = (tables: typeof whole) =>
        Object.values(tables).map((found) =>
          found.filter(({ height }) => (height ?? Infinity) < fromHeight).map(({ id }) => id),
        )
      for (const [place, ids] of earlier(whole).entries())
        expect(earlier(patched)[place]).toEqual(expect.arrayContaining(ids))
      expect(await takeSkipped()).toEqual({})
    },
  )
})

test('where storage is gone, each figure is the true one or null', async () => {
  await indexHistory(database, node.recording, { isPruned: (height) => height > 0 })
  const [pruned, whole] = [await dump(database), await dump(live.database)]
  const wrong = Object.entries(pruned).flatMap(([table, found]) =>
    found.flatMap((row) => {
      const truth = whole[table].find(({ id }) => id === row.id)
      const differing = Object.keys(row).filter(
        (column) => row[column] !== null && JSON.stringify(row[column]) !== JSON.stringify(truth?.[column]),
      )
      return differing.map((column) => `${table} ${row.id} ${column}`)
    }),
  )
  expect(wrong).toEqual([])
  expect(pruned.reward).toEqual(whole.reward)
  expect(pruned.era.find(({ id }) => id === '3')).toMatchObject({
    validator_payout: '115555772836711',
    total_stake: null,
  })
  expect(pruned.referendum.find(({ id }) => id === 'DEMOCRACY-0')).toMatchObject({ status: 'APPROVED', ayes: null })
  expect(pruned.referendum.find(({ id }) => id === 'OPENGOV-0')).toMatchObject({ ayes: '1100500000000000' })
})

test('where it goes midway, what a block has changed is not left as it was', async () => {
  const forge = new Forge(undefined, [
    ['Bounties.Bounties', [0], { fee: 5, status: { __kind: 'CuratorProposed', curator: key(1) } }],
    ['Council.Proposals', [], [key(9)]],
    ['Council.Voting', [key(9)], { index: 0, ayes: [key(1)], nays: [key(2)] }],
  ])
  forge.add({
    calls: [
      { by: key(1), call: ['Bounties.propose_curator', { bountyId: 0, curator: key(2), fee: 6 }] },
      { by: key(1), call: ['Council.set_members', { newMembers: [key(3)] }] },
    ],
  })
  await indexHistory(database, forge.recording(), { isPruned: (height) => height > 0 })
  expect(await database.query('select curator, fee from public.bounty')).toEqual([{ curator: null, fee: null }])
  expect(await database.query('select ayes, nays from public.motion')).toEqual([{ ayes: null, nays: null }])
})

describe('staking', () => {
  test("exposures sum to each validator's total, and those to the era's", async () => {
    const totals = await rows(`
      select v.total_stake = (select sum(amount) from analytics.exposures x where (x.era, x.validator) = (v.era, v.validator))
        and e.total_stake = sum(v.total_stake) over (partition by era) as agrees
      from analytics.validator_eras v join analytics.eras e using (era)`)
    expect(totals.map(({ agrees }) => agrees)).toEqual(Array(32).fill(true))
  })

  test('an era runs from the block that pays the one before', async () => {
    expect(
      await rows(
        'select era, start_height, end_height, remainder from analytics.eras where era in (0, 1, 8) order by era',
      ),
    ).toEqual([
      { era: 0, start_height: 0, end_height: 20, remainder: '17627574389836' },
      { era: 1, start_height: 21, end_height: 40, remainder: '28990213557338' },
      { era: 8, start_height: 161, end_height: null, remainder: null },
    ])
  })

  test('a reward goes to the payee of its moment, which changes later in block 45', async () => {
    const [{ stash }] = await rows(
      `select stash from analytics.stake_movements where height = 45 and kind = 'SET_PAYEE'`,
    )
    expect(
      await rows(
        `select height, era, destination, payee = stash as is_own from analytics.rewards where stash = '${stash}' order by height`,
      ),
    ).toEqual([
      { height: 45, era: 1, destination: 'ACCOUNT', is_own: false },
      { height: 45, era: 1, destination: 'ACCOUNT', is_own: false },
      { height: 65, era: 2, destination: 'STAKED', is_own: true },
      { height: 65, era: 2, destination: 'STAKED', is_own: true },
    ])
  })

  test('what is earned is what the chain pays, and what is unclaimed is what it paid on the lost fork', async () => {
    expect(
      await rows('select earned, paid from analytics.validator_eras where era = 0 and nominators = 0 and paid > 0'),
    ).toEqual([{ earned: '23503432496278', paid: '23503432496278' }])
    const { unclaimedRewards } = await live.query(
      `{ unclaimedRewards(where: {era_eq: 4, validator_startsWith: "5GNJq"}) { page amount expired } }`,
    )
    expect(unclaimedRewards).toMatchObject([{ page: 0, expired: false }])
    expect(Number(unclaimedRewards[0].amount) / (20119367537558 + 3677439206681 + 4153423983632)).toBeCloseTo(1, 6)
  })

  test('movements', async () => {
    const found = await rows('select height, kind, amount from analytics.stake_movements where height > 45 order by id')
    expect(found.map((row) => Object.values(row).join(' ').trim())).toEqual([
      '47 BOND 424937966377',
      '47 BOND 123000000000000',
      '47 UNBOND 1000000000000000',
      '47 NOMINATE',
      '48 REBOND 400000000000000',
      '48 UNBOND 49999999999950',
      '65 KICK',
      '65 CHILL',
      '110 WITHDRAW 600000000000000',
      '110 WITHDRAW 49999999999950',
      '110 CHILL',
    ])
  })

  test('a deferred slash is reported, and then takes from the validator and its nominator', async () => {
    const [deferred] = await rows('select * from analytics.deferred_slashes')
    expect(deferred).toMatchObject({
      height: 52,
      offence_era: 2,
      fraction: '0.1',
      due_era: 4,
      status: 'APPLIED',
      end_height: 81,
    })
    expect(await rows('select height, amount, validator from analytics.slashes order by amount')).toEqual([
      { height: 81, amount: deferred.nominators_amount, validator: deferred.validator },
      { height: 81, amount: '3000000000000000', validator: deferred.validator },
    ])
  })

  test("a pool's payouts", async () => {
    expect(await rows(`select kind, amount from analytics.pool_movements where height = 47 order by id`)).toEqual([
      { kind: 'PAYOUT', amount: '169975186551' },
      { kind: 'COMMISSION', amount: '66101461436' },
      { kind: 'PAYOUT', amount: '424937966377' },
      { kind: 'BOND', amount: '424937966377' },
    ])
  })
})

describe('governance', () => {
  test('a referendum with its call, timeline and votes', async () => {
    const { referendumById: referendum } = await live.query(`{
      referendumById(id: "OPENGOV-0") {
        status trackName ayes nays support enacted preimage { call args }
        timeline(orderBy: id_ASC) { height kind }
        votes(orderBy: id_ASC) { kind standing endHeight }
      }
    }`)
    expect(referendum).toMatchObject({
      status: 'APPROVED',
      trackName: 'game_admin',
      ayes: '1100500000000000',
      nays: '600000000000',
      support: '635000000000000',
      enacted: true,
      preimage: { call: 'Metasave.world_update_data_record', args: { game: 7 } },
      votes: [
        { kind: 'NAY', standing: false, endHeight: 75 },
        { kind: 'AYE', standing: true },
        { kind: 'ABSTAIN', standing: true },
        { kind: 'AYE', standing: true },
      ],
    })
    expect(referendum.timeline.map(({ height, kind }: any) => `${height} ${kind}`)).toEqual([
      '70 SUBMITTED',
      '72 DECISION_STARTED',
      '72 CONFIRM_STARTED',
      '72 DEPOSIT_PLACED',
      '73 CONFIRM_ABORTED',
      '75 TALLY',
      '76 CONFIRM_STARTED',
      '79 APPROVED',
      '81 ENACTED',
    ])
  })

  test('Democracy forgets a tally as the referendum ends, and we keep the last', async () => {
    const last = (await stored(34)).tallies[0]
    expect(
      await rows(
        `select ayes, nays, turnout, call, enacted_height from analytics.referenda where system = 'DEMOCRACY' and index = 0`,
      ),
    ).toEqual([
      { ayes: last.ayes, nays: last.nays, turnout: last.base, call: 'System.set_storage', enacted_height: 40 },
    ])
  })

  test('proposals, motions, spends and bounties end as they did', async () => {
    const ends = async (view: string, order: string) =>
      (await rows(`select status, end_height from analytics.${view} order by ${order}`)).map((row) =>
        Object.values(row).join(' ').trim(),
      )
    expect(await ends('proposals', 'proposal')).toEqual([
      'TABLED 20',
      'TABLED 40',
      'CANCELLED 63',
      'TABLED 160',
      'PROPOSED',
    ])
    expect(await ends('motions', 'height')).toEqual([
      'APPROVED 16',
      'DISAPPROVED 19',
      'APPROVED 30',
      'APPROVED 58',
      'APPROVED 59',
      'PROPOSED',
    ])
    expect(await ends('spends', 'height')).toEqual(['PAID 25', 'PAID 32'])
    expect(await ends('bounties', 'index')).toEqual(['CLAIMED 57', 'REJECTED 32'])
    expect(await rows(`select ayes, nays, enacted, call from analytics.motions where id = 'Council-0'`)).toEqual([
      { ayes: 2, nays: 1, enacted: true, call: 'Treasury.spend_local' },
    ])
  })

  test('a spend period pays a proposal, or funds a bounty, and burns a hundredth of the rest', async () => {
    expect(
      await rows(
        'select height, spent, burnt, rollover from analytics.spend_periods where height <= 50 order by height',
      ),
    ).toEqual([
      { height: 25, spent: '75000000000000', burnt: '9999426275743893', rollover: '989943201298645443' },
      { height: 50, spent: '100000000000000', burnt: '9898611915122158', rollover: '979962579597093623' },
    ])
  })

  test('a change links to the referendum that caused it, and one of the plain scheduler to none', async () => {
    const { history } = await live.query(`{ history(fromHeight: 11, toHeight: 81, first: 1000) {
      changes { id source block { height } causedBy { referendum motion } } } }`)
    const caused = history.changes.filter(({ causedBy }: any) => causedBy)
    expect(caused).toMatchObject([
      { block: { height: 40 }, causedBy: { referendum: 'DEMOCRACY-0', motion: null } },
      { block: { height: 81 }, causedBy: { referendum: 'OPENGOV-0', motion: null } },
    ])
    expect(history.changes[0]).toMatchObject({ source: 'STORAGE', block: { height: 11 }, causedBy: null })
    expect(await rows('select id, system, referendum from analytics.enacted_changes order by height')).toEqual([
      { id: caused[0].id, system: 'DEMOCRACY', referendum: 0 },
      { id: caused[1].id, system: 'OPENGOV', referendum: 0 },
    ])
  })
})
