import { rollbackBlock } from '@subsquid/typeorm-store/lib/hot'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { runMigration } from '../../../src/store/migration-file'
import { readBreakdown, readCountedVotes } from '../../../src/subjects/governance/api/counted-votes'
import { requireRunsSeen } from '../../../src/subjects/governance/api/require-voted'
import { key } from '../../chronicle/fill'
import { Forge, type Named, type Stored } from '../../chronicle/forge'
import { lineOf, useForgedChains } from '../../chronicle/forged-chain'
import { fixture, startTestNode, type TestNode } from '../../support/node'
import { startTestService, type TestService } from '../../support/service'

const FIGURES = ['ayes', 'nays', 'support', 'turnout']
const TALLY = FIGURES.join(' ')

describe('on studio', () => {
  let node: TestNode
  let service: TestService
  beforeAll(async () => {
    node = await startTestNode(fixture('studio'), { from: 21 })
    service = await startTestService({ rpc: node.url })
  })
  afterAll(async () => {
    await service.close()
    await node.close()
  })

  async function expectRowsToAddUp({ id, ...tally }: any) {
    const { countedVotes, tallyBreakdown } = await service.query(
      `query ($id: ID!) {
        countedVotes(referendum: $id) { delegate ${TALLY} }
        tallyBreakdown(referendum: $id) { direct { ${TALLY} } delegated { ${TALLY} } unexplained { ${TALLY} } }
      }`,
      { id },
    )
    const sumOf = (rows: any[]) =>
      Object.fromEntries(
        FIGURES.map((name) => [name, tally[name] && String(rows.reduce((sum, row) => sum + BigInt(row[name]), 0n))]),
      )
    expect(sumOf(countedVotes), id).toEqual(tally)
    expect(tallyBreakdown, id).toEqual({
      direct: sumOf(countedVotes.filter(({ delegate }: any) => !delegate)),
      delegated: sumOf(countedVotes.filter(({ delegate }: any) => delegate)),
      unexplained: sumOf([]),
    })
  }

  test('the rows of every referendum add up to the chain’s tally, while it runs and afterwards', async () => {
    const checked = new Set<string>()
    for (let heads = { ...node.heads, done: false }; ; heads = node.next()) {
      if (!heads.done && ![22, 24, 42, 72, 73, 75, 128].includes(heads.best.height)) continue
      await service.reach(heads)
      const { referenda } = await service.query(`{ referenda(limit: 100) { id ${TALLY} } }`)
      for (const referendum of referenda) await expectRowsToAddUp(referendum)
      for (const { id } of referenda) checked.add(id)
      if (heads.done) break
    }
    expect(checked.size).toBe(10)
  })

  test('a voter is followed by its delegators, across pages', async () => {
    const { rows } = await service.query(
      '{ rows: countedVotes(referendum: "OPENGOV-0", limit: 3, offset: 1) { kind conviction ayes support height } }',
    )
    expect(rows.map(lineOf)).toEqual([
      'AYE 2 80000000000000 40000000000000 72',
      'AYE 1 20000000000000 20000000000000 75',
      'ABSTAIN - 500000000000 75000000000000 73',
    ])
  })

  test('a changed vote is told from a removed one', async () => {
    const { votes } = await service.query(
      '{ votes(where: { standing_eq: false }, orderBy: id_ASC, limit: 9) { kind changed } }',
    )
    expect(votes.map(lineOf)).toEqual(['NAY true', 'SPLIT false', 'NAY true', 'AYE false'])
  })

  test('a referendum or a motion lists the changes that name it as their cause', async () => {
    const keysOf = async (cause: string) =>
      (await service.query(`{ enactedChanges(${cause}) { changes { key { text } } } }`)).enactedChanges.changes
    expect(await keysOf('referendum: "DEMOCRACY-0"')).toEqual([{ key: { text: 'Decree' } }])
    expect(await keysOf('referendum: "OPENGOV-0"')).toEqual([{ key: { text: 'referendum' } }])
    expect(await keysOf('referendum: "OPENGOV-1"')).toEqual([])
    expect(await keysOf('motion: "Council-0"')).toEqual([])
  })

  test.each([
    ['countedVotes(referendum: "OPENGOV-99") { kind }', /no referendum .*OPENGOV-99.*NOT_FOUND/],
    ['countedVotes(referendum: "OPENGOV-0", offset: -1) { kind }', /`offset` is -1/],
    ['tallyBreakdown(referendum: "\\u0000") { votes }', /no referendum/],
    ['enactedChanges(motion: "OPENGOV-0") { hasMore }', /no motion/],
    ['enactedChanges { hasMore }', /either `referendum` or `motion`/],
  ])('%s is refused', (field, message) => expect(service.query(`{ ${field} }`)).rejects.toThrow(message))
})

describe('on forged chains', () => {
  const { index, database } = useForgedChains()
  const [A, B, C, D, E, F] = [1, 2, 3, 4, 5, 6].map(key)
  const ongoing = (ayes: number, support: number): Stored => [
    'Referenda.ReferendumInfoFor',
    [0],
    { __kind: 'Ongoing', track: 0, tally: { ayes, nays: 0, support } },
  ]
  const vote = (by: string, ballot: object) => ({ by, call: ['ConvictionVoting.vote', [0, ballot]] as Named })
  const aye = (by: string, balance: number) => vote(by, { __kind: 'Standard', vote: 0x81, balance })
  const delegate = (by: string, to: string, conviction: string, balance: number, track = 0) => ({
    by,
    call: ['ConvictionVoting.delegate', [track, to, conviction, balance]] as Named,
  })
  const undelegate = (by: string) => ({ by, call: ['ConvictionVoting.undelegate', [0]] as Named })
  const cancelled = (ayes: number, support: number): Named => ['Referenda.Cancelled', [0, { ayes, nays: 0, support }]]

  async function counted() {
    const rows = await readCountedVotes(database(), 'OPENGOV-0', 100, 0)
    const { unexplained } = await readBreakdown(database(), 'OPENGOV-0')
    return [...rows.map(({ account, ayes, support }) => lineOf([account, ayes, support])), lineOf(unexplained)]
  }

  test('tenths are rounded down one by one, and a delegation needs an aye or a nay on its track', async () => {
    const forge = new Forge(undefined, [ongoing(0, 0)])
    forge.add({
      calls: [
        aye(A, 100),
        vote(B, { __kind: 'Split', aye: 29, nay: 9 }),
        delegate(C, A, 'None', 19),
        delegate(D, A, 'None', 19),
        delegate(E, A, 'Locked6x', 1000, 1),
        delegate(F, B, 'Locked6x', 1000),
      ],
      storage: [ongoing(104, 167)],
    })
    await index(forge)
    expect((await counted()).sort()).toEqual(['#1 100 100', '#2 2 29', '#3 1 19', '#4 1 19', '#6 0 0', '0 0 0 -'])
  })

  test('within the last block, the order of the calls decides which delegations count', async () => {
    const forge = new Forge(undefined, [ongoing(0, 0)])
    forge.add({ calls: [aye(A, 1), delegate(B, A, 'Locked1x', 2), delegate(C, A, 'Locked1x', 4)] })
    forge.add({
      calls: [
        undelegate(B),
        delegate(D, A, 'Locked1x', 8),
        { by: F, call: ['Referenda.cancel', [0]], events: [cancelled(13, 13)] },
        undelegate(C),
        delegate(E, A, 'Locked1x', 16),
      ],
      storage: [['Referenda.ReferendumInfoFor', [0], 'Cancelled']],
    })
    forge.add({ calls: [undelegate(D), delegate(D, A, 'Locked2x', 32)] })
    await index(forge)
    expect(await counted()).toEqual(['#1 1 1', '#4 8 8', '#3 4 4', '0 0 0 -'])
  })

  test('a delegation that left storage in a gap counts for what ended before it', async () => {
    const forge = new Forge(undefined, [ongoing(0, 0)])
    forge.add({ calls: [aye(A, 1), delegate(B, A, 'Locked1x', 2)] })
    forge.add({ events: [cancelled(3, 3)], storage: [['Referenda.ReferendumInfoFor', [0], null]] })
    forge.add({})
    const delegating = { __kind: 'Delegating', balance: 4, target: A, conviction: 'Locked1x' }
    forge.add({ storage: [['ConvictionVoting.VotingFor', [C, 0], delegating]] })
    await index(forge, { gap: { fromHeight: 3, toHeight: 3 } })
    expect(await counted()).toEqual(['#1 1 1', '#2 2 2', '0 0 0 -'])
  })

  test('the sums and the changes of a referendum that ended in a gap are not known', async () => {
    const forge = new Forge(undefined, [ongoing(0, 0)])
    forge.add({ calls: [aye(A, 1), delegate(B, A, 'Locked1x', 2)] })
    forge.add({ storage: [['Referenda.ReferendumInfoFor', [0], null]] })
    forge.add({})
    await index(forge, { gap: { fromHeight: 2, toHeight: 2 } })
    const { direct, delegated } = await readBreakdown(database(), 'OPENGOV-0')
    expect([direct, delegated].map(lineOf)).toEqual(['- - - -', '- - - -'])
    await expect(requireRunsSeen(database(), 'referendum', 'OPENGOV-0')).rejects.toThrow('a block that the index lacks')
  })

  test('an approved call has not run yet, unless a gap follows', async () => {
    const forge = new Forge(undefined, [ongoing(0, 0)])
    const confirmed: Named = ['Referenda.Confirmed', [0, { ayes: 0, nays: 0, support: 0 }]]
    forge.add({ events: [confirmed], storage: [['Referenda.ReferendumInfoFor', [0], null]] })
    forge.add({})
    forge.add({})
    await index(forge)
    await expect(requireRunsSeen(database(), 'referendum', 'OPENGOV-0')).resolves.toBeUndefined()
    await database().query('insert into store.gaps (from_height, to_height) values (2, 2)')
    onTestFinished(async () => void (await database().query('delete from store.gaps')))
    await expect(requireRunsSeen(database(), 'referendum', 'OPENGOV-0')).rejects.toThrow('a block that the index lacks')
  })

  test('an upgrade tells nothing of a vote that a snapshot ended, or that a fork brings back', async () => {
    await index(new Forge(undefined, [ongoing(0, 0)]))
    await database().transaction(async (sql) => {
      await sql.query(`
        alter table public.referendum drop end_position;
        alter table public.delegation drop end_position;
        alter table public.vote drop changed;
        insert into public.vote (id, referendum_id, voter, kind, standing, height, end_height) values
          ('0000000001-000001', 'OPENGOV-0', 'a', 'AYE', false, 1, 2),
          ('0000000002-000000-OPENGOV', 'OPENGOV-0', 'a', 'AYE', false, null, 3),
          ('0000000003-000001', 'OPENGOV-0', 'a', 'NAY', false, 3, 4);
        insert into squid_processor.hot_block (height, hash) values (4, '0x04');
        insert into squid_processor.hot_change_log (block_height, index, change) values (4, 0,
          '{"kind": "update", "table": "vote", "id": "0000000003-000001", "fields": {"standing": true, "end_height": null}}')`)
      const votes = async () => (await sql.query('select standing, changed from public.vote order by id')).map(lineOf)
      await runMigration(sql, '190-counted-votes.sql', false)
      expect(await votes()).toEqual(['false -', 'false true', 'false false'])
      const manager = { query: sql.query.bind(sql), connection: { driver: { escape: (name: string) => `"${name}"` } } }
      await rollbackBlock('squid_processor', manager as any, 4)
      expect(await votes()).toEqual(['false -', 'false true', 'true -'])
    })
  })

  test('what no row explains is given as such', async () => {
    const forge = new Forge(undefined, [ongoing(0, 0)])
    forge.add({ calls: [aye(A, 1)], storage: [ongoing(8, 4)] })
    await index(forge)
    expect(await counted()).toEqual(['#1 1 1', '7 0 3 -'])
  })
})
