import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { loadSettings } from '../../src/cli/config'
import { exportView } from '../../src/export/export-view'
import { runStatement } from '../../src/export/statement'
import { log } from '../../src/log'
import type { Settings } from '../../src/service/settings'
import type { Sql } from '../../src/store/sql'
import { trimUndoLog } from '../../src/store/undo-log'
import { ChainBuilder } from '../support/chain-builder.mjs'
import { eventually } from '../support/client'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { scratchDatabase, scratchDirectory, scratchNode } from '../support/scratch'
import { startTestService, type TestService, type TestServiceOptions } from '../support/service'
import { testSettings } from '../support/settings'
import { contentsOf } from '../support/truth'

const info = vi.spyOn(log, 'info').mockImplementation(() => {})
const errors = vi.spyOn(log, 'error').mockImplementation(() => {})
const ALL = ['metasave', 'activity', 'staking', 'governance']
const NOT_INDEXED = { code: 'SUBJECT_NOT_INDEXED' }
const ALICE = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d'

const statesOf = async ({ query }: TestService) =>
  (await query('{ status { subjects { name state height } } }')).status.subjects
    .filter(({ state }: any) => state !== 'INDEXED')
    .map(({ name, state, height }: any) => `${name} ${state} ${height}`)
const caughtUp = (service: TestService) => eventually(async () => expect(await statesOf(service)).toEqual([]))

/** Those of the entities and the log, whatever the subjects declare, and some that are written in bulk. */
async function filledTables(sql: Sql): Promise<string[]> {
  const tables = await sql.query<{ name: string }>(
    "select tablename as name from pg_tables where schemaname = 'public'",
  )
  const others = [
    'store.rewards',
    'store.exposures',
    'store.extrinsics',
    'store.events',
    'squid_processor.hot_change_log',
  ]
  const tests = [...tables.map(({ name }) => name), ...others].map(
    (name) => `(select '${name}' as name from ${name} limit 1)`,
  )
  return (await sql.query<{ name: string }>(tests.join(' union all '))).map(({ name }) => name)
}

test('a choice of subjects is a list of known names', () => {
  const chosen = (subjects?: string) => loadSettings({ subjects }).subjects
  expect([chosen(), chosen('All'), chosen('metasave, Staking')]).toEqual([undefined, ALL, ['metasave', 'staking']])
  for (const typed of ['', 'stakign'])
    expect(() => chosen(typed)).toThrow(/^--subjects: expected all, or some of metasave/)
})

test('a long log, as 0.1.0 left it, is cut down a part for each block', async () => {
  const database = await (await scratchDatabase()).open()
  await database.query(
    "insert into squid_processor.hot_change_log select n / 1000, n, '{}' from generate_series(0, 8999) n",
  )
  const trimmed = async () => {
    await trimUndoLog(database, 7, 1)
    return database.query(`select count(*)::integer as left, (select min(undo_height) from store.subjects) as floor
      from squid_processor.hot_change_log`)
  }
  expect(await trimmed()).toEqual([{ left: 4000, floor: 4 }])
  expect(await trimmed()).toEqual([{ left: 1000, floor: 7 }])
  expect(await trimmed()).toEqual([{ left: 1000, floor: 7 }])
})

describe('on studio, one story', () => {
  let node: TestNode
  let database: TestDatabase
  let service: TestService | undefined
  let whole: Record<string, string[]>

  async function restart(settings: Partial<Settings> = {}, options?: TestServiceOptions): Promise<TestService> {
    await service?.close()
    info.mockClear()
    service = await startTestService({ rpc: node.url, database, settings: { undoBlocks: 20, ...settings }, ...options })
    if (options?.serve === false) await service.finished
    else if (!options) await eventually(() => expect(info).toHaveBeenCalledWith(expect.stringMatching(/^Up to date/)))
    return service
  }
  async function playTo(height: number) {
    while (node.heads.best.height < height && !node.next().done);
    await service!.reach(node.heads)
  }
  const expectWhole = async () =>
    expect(await contentsOf((await restart({}, { index: false })).database)).toEqual(whole)

  beforeAll(async () => {
    const reference = await startTestService({ replay: fixture('studio') })
    ;[node, database] = [await startTestNode(fixture('studio'), { from: 100 }), await createTestDatabase()]
    const ended = await startTestNode(fixture('studio'))
    await reference.reach(ended.heads)
    whole = await contentsOf(reference.database)
    await Promise.all([reference.close(), ended.close()])
  })
  afterAll(async () => {
    await service?.close()
    await Promise.all([node.close(), database.drop()])
  })

  test('what is left out is not written, and every way to read it says so, also with the flag forgotten', async () => {
    await restart({ subjects: ['metasave'] })
    await restart()
    await playTo(102)
    const api = { ...testSettings(database.settings).api, submit: true }
    const server = await restart({ api }, { index: false })
    expect(await statesOf(server)).toEqual(['activity OFF null', 'governance OFF null', 'staking OFF null'])
    expect(await filledTables(server.database)).toEqual([])

    for (const field of [
      'receipt(id: "1-0") { id }',
      `activity(address: "${ALICE}") { hasMore }`,
      'events(limit: 1) { id }',
      'eraById(id: "1") { id }',
      'rewardsConnection(orderBy: id_ASC) { totalCount }',
      'votes(limit: 1) { referendum { id } }',
    ]) {
      await expect(server.query(`{ ${field} }`), field).rejects.toMatchObject(NOT_INDEXED)
    }
    await expect(server.query('mutation { submit(extrinsic: "0x00") { id } }')).rejects.toMatchObject(NOT_INDEXED)
    const { errors } = server.subscribe('subscription { eras(limit: 1) { id } }')
    await eventually(() => expect(errors).toMatchObject([{ extensions: NOT_INDEXED }]))
    expect(
      (await server.query('{ history(first: 1) { changes { causedBy { motion } } } }')).history.changes,
    ).toHaveLength(1)

    for (const view of Object.keys(whole).filter((name) => name.startsWith('analytics.') && whole[name].length > 0)) {
      const found = await server.database.query(`select from ${view} limit 1`).catch((error) => error.code)
      expect([[{}], NOT_INDEXED.code], view).toContainEqual(found)
    }
    const output = { write() {}, drained: async () => {}, isTerminal: false } as any
    await expect(exportView(server.database, { view: 'rewards' }, 'csv', output)).rejects.toMatchObject(NOT_INDEXED)
    await expect(runStatement(server.database, 'select count(*) from votes', 'csv', output)).rejects.toMatchObject(
      NOT_INDEXED,
    )
  })

  test('a subject is not turned on where the node has pruned its past', async () => {
    const pruned = await scratchNode(fixture('studio'), { from: 102, prune: 6 })
    await expect(restart({ subjects: ALL }, { rpc: pruned.url, serve: false })).rejects.toMatchObject({
      code: 'STATE_UNAVAILABLE',
      message: expect.stringContaining('Turning activity on needs the state of block 0'),
    })
    expect(await statesOf(await restart({}, { index: false }))).toContain('activity OFF null')
  })

  test('subjects that are turned on catch up, and one that is off keeps its rows and still follows a fork', async () => {
    await restart({ subjects: ['activity', 'staking'] })
    await playTo(119)
    await eventually(async () => expect(await statesOf(service!)).toEqual(['governance OFF null']))
    while (node.heads.best.height < 122) await service!.reach(node.next())
    expect(node.recording.block(node.heads.best.hash).isCanonical).toBe(false)

    await restart({ subjects: ['metasave'] })
    expect(await statesOf(service!)).toEqual(['activity OFF 122', 'governance OFF null', 'staking OFF 122'])
    await expect(service!.query('{ eras(limit: 1) { id } }')).rejects.toMatchObject(NOT_INDEXED)
    await playTo(140)
    expect(await statesOf(service!)).toEqual(['activity OFF 121', 'governance OFF null', 'staking OFF 121'])

    await caughtUp(await restart({ subjects: ALL }))
    await playTo(Infinity)
    await expectWhole()
  })

  test('the log of entities holds the last blocks alone, and a reindex from any height gives the same index', async () => {
    const [{ lowest }] = await service!.database.query(
      'select min(block_height) as lowest from squid_processor.hot_change_log',
    )
    expect(lowest).toBeGreaterThan(node.heads.finalized.height - 20)

    const pruned = await scratchNode(fixture('studio'), { prune: 100 })
    const reindex = (from: number, rpc: string) => restart({ from }, { rpc, serve: false, isReindexing: true })
    await expect(reindex(125, pruned.url)).rejects.toThrow(
      /The log of governance goes back to block .* Nothing was changed/,
    )
    await expectWhole()
    for (const [from, rpc, isRebuilt] of [
      [145, pruned.url, false],
      [125, node.url, true],
    ] as const) {
      await reindex(from, rpc)
      expect(info.mock.calls.join().includes('so it is built again from block 0')).toBe(isRebuilt)
      await expectWhole()
    }
  })

  test('rows are dropped only on request, and an index goes on while a subject cannot catch up', async () => {
    const { database: index } = await restart({ subjects: ['metasave'], unindexed: 'drop' })
    expect(await filledTables(index)).toEqual([])

    const pruning = await scratchNode(fixture('studio'), { prune: 6 })
    await index.query("update store.subjects set state = 'CATCHING_UP' where name = 'staking'")
    const stuck = await restart({}, { rpc: pruning.url })
    await eventually(() => expect(errors.mock.calls.join()).toContain('Cannot catch up on staking from block 0'))
    await expect(stuck.query('{ eras(limit: 1) { id } }')).rejects.toThrow('still catching up')
  })
})

test('a subject that catches up begins where the index began, and crosses its gap as the index did', async () => {
  const [node, database] = [await scratchNode(fixture('studio'), { from: 40 }), await scratchDatabase()]
  async function indexTo(to: number, settings: Partial<Settings>) {
    while (node.heads.finalized.height < to) node.next()
    await (
      await startTestService({ rpc: node.url, database, serve: false, to, settings })
    ).finished
  }
  async function contents() {
    const index = await database.open()
    return contentsOf(index).finally(() => index.close())
  }
  await indexTo(40, { from: 30 })
  node.faults.prune = 20
  await indexTo(100, { gaps: 'allow' })
  const before = await contents()
  expect(before['analytics.gaps']).toHaveLength(1)

  node.faults.prune = undefined
  await indexTo(100, { subjects: ['metasave'], unindexed: 'drop' })
  await indexTo(100, { subjects: ALL })
  expect(await contents()).toEqual(before)
})

test('the large bytes that only activity holds go with it, and come back with it', async () => {
  const [key, first, second] = ['k', 'a', 'b'].map((letter) => letter.repeat(300))
  const chain = new ChainBuilder(join(scratchDirectory(), 'chain.jsonl.gz'))
  for (const value of [first, second, null]) chain.finalBlocks(1, () => [{ game: 1, key, value }])
  const [replay, database] = [chain.save(), await scratchDatabase()]
  async function blobsWith(subjects: string[]) {
    const settings = { subjects, unindexed: 'drop' } as const
    await (
      await startTestService({ replay, database, serve: false, to: 3, settings })
    ).finished
    const index = await database.open()
    const rows = await index
      .query<{ bytes: Buffer }>('select bytes from store.blobs order by bytes')
      .finally(() => index.close())
    return rows.map(({ bytes }) => bytes.toString())
  }
  expect(await blobsWith(ALL)).toEqual([first, second, key])
  expect(await blobsWith(['metasave', 'activity'])).toEqual([first, second, key])
  expect(await blobsWith(['metasave'])).toEqual([first, second])
  expect(await blobsWith(['metasave', 'activity'])).toEqual([first, second, key])
})
