import { describe, expect, test } from 'vitest'
import { playerKey } from '../support/chain-builder.mjs'
import { DATABASE_KINDS } from '../support/database'
import { fixture, type TestNode } from '../support/node'
import { scratchDatabase, scratchIndex, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import { contentsOf, expectTruthAt, Mirror, range, truthAt } from '../support/truth'

const counting = (height: number) => [
  { game: 1, key: 'Kills', add: 1 },
  { game: 1, player: playerKey(height % 3), key: 'xp', value: height },
]

/** Blocks 41 and 42 lose to a branch that then grows by `more` final blocks. */
const forkAfterBackfill = (more: number) =>
  scratchRecording((chain) => {
    const base = chain.finalBlocks(40, counting)
    chain.block([...counting(100), { game: 5, key: 'NO-game', value: 'x' }])
    chain.block([
      { game: 1, player: playerKey(0), key: 'xp', value: null },
      { game: 1, player: playerKey(9), key: 'NO-key', value: 1 },
    ])
    chain.block(counting(200), { parent: base })
    chain.finalBlocks(more, counting)
  })

describe.each(DATABASE_KINDS)('on %s, the index is what a fresh one would be', (kind) => {
  test('after a fork in the first block after a backfill, to a shorter branch', async () => {
    const file = forkAfterBackfill(0)
    const { node, service } = await scratchIndex(file, { from: 40 }, { kind })
    for (let step = 0; step < 3; step++) await service.reach(node.next())
    expect(await contentsOf(service.database)).toEqual(await contentsOf((await scratchIndex(file)).service.database))
  })

  test.each([1, 50])('after a restart on an orphaned tip, %i blocks behind', async (more) => {
    const [file, database] = [forkAfterBackfill(more), await scratchDatabase(kind)]
    const { node, service } = await scratchIndex(file, { from: 42 }, { database })
    const mirror = new Mirror()
    await mirror.poll(service)
    await service.close()
    const restarted = await scratchService({ rpc: (node.next(1000), node.url), database })
    await restarted.reach(node.heads)
    await mirror.poll(restarted)
    mirror.expectToHold(truthAt(node.recording, node.heads.best.hash).entries)
    expect(await contentsOf(restarted.database)).toEqual(await contentsOf((await scratchIndex(file)).service.database))
  })
})

test.each([
  ['a pruned node', { prune: 10 }, {}],
  ['--from', {}, { from: 18 }],
])('starts from a snapshot for %s', async (_, nodeOptions, settings) => {
  const { node, service } = await scratchIndex(fixture('release-2022'), nodeOptions, { settings })
  const first = 'from' in settings ? settings.from : node.heads.finalized.height - 5
  expect((await service.query('{ status { firstHeight } }')).status.firstHeight).toBe(first)
  await expectTruthAt(service, node.recording, range(first, 30))
  expect(
    await service.database.query('select distinct source from analytics.changes where height <= $1', [first]),
  ).toEqual([{ source: 'STORAGE' }])
  await expect(service.query(`{ world(game: 0, at: {height: ${first - 1}}) { game } }`)).rejects.toMatchObject({
    code: 'BLOCK_NOT_INDEXED',
  })
})

test('takes a snapshot again where the node prunes its state meanwhile', async () => {
  const staking = '0x5f3e4907f716ac89b6347d15ececedca'
  const state_getKeysPaged = (prefix: string, count: number, after: string | null, hash: string) => {
    if (prefix.startsWith(staking)) node.faults.prune = 4
    return node.recording.keys(hash, prefix, after ?? undefined, count)
  }
  const node: TestNode = await scratchNode(fixture('studio'), { from: 122, prune: 20, methods: { state_getKeysPaged } })
  const service = await scratchService({ rpc: node.url })
  await service.reach(node.heads)
  expect(
    await service.database.query(
      `select first_height, (select count(*)::integer from analytics.exposures) as exposures,
         (select count(*)::integer from analytics.skipped) as skipped from analytics.chain`,
    ),
  ).toEqual([{ first_height: node.heads.finalized.height, exposures: 69, skipped: 0 }])
})

test('follows a node whose finalized block is always its head', async () => {
  const { node, service } = await scratchIndex(fixture('release-2022'), { from: 0, instantFinality: true })
  const alerts = service.subscribe('subscription { alerts { kind } }')
  for (let step = 0; step < 30; step++) await service.reach(node.next())
  await expectTruthAt(service, node.recording, [21, node.heads.best.height])
  await expect.poll(() => alerts.values.at(-1), { timeout: 60_000 }).toHaveLength(3)
  await alerts.close()
})

test('finds the block of a change that nothing announces, once a call touches its record', async () => {
  const hidden = { game: 1, key: 'Deaths', value: 77, isHidden: true }
  const file = scratchRecording((chain) =>
    chain.finalBlocks(60, (height: number) => (height === 33 ? [hidden] : height % 10 ? [] : counting(height))),
  )
  const { node, service } = await scratchIndex(file)
  expect(
    await service.database.query("select height, value_int from analytics.changes where source = 'STORAGE'"),
  ).toEqual([{ height: 33, value_int: 77 }])
  await expectTruthAt(service, node.recording, [32, 33, 60])
})

test('lets a record that is too big for the node follow its calls, but takes no snapshot without it', async () => {
  const part = (height: number) => [
    { game: 1, player: playerKey(1), key: `part ${height}`, value: Buffer.alloc(40_000, height) },
  ]
  const { node, service } = await scratchIndex(
    scratchRecording((chain) => chain.finalBlocks(5, part)),
    { maxResponse: 200_000 },
  )
  await expectTruthAt(service, node.recording, [5])
  expect(await (await fetch(`${service.url}/metrics`)).text()).toMatch(/^metasave_unverified_records_total [1-9]/m)
  const { finished } = await scratchService({ rpc: node.url, settings: { from: 5 }, serve: false })
  await expect(finished).rejects.toMatchObject({ code: 'REPLY_TOO_BIG' })
})

test('says what to do where the node has pruned the blocks that the index lacks', async () => {
  const database = await scratchDatabase()
  const { node, service } = await scratchIndex(fixture('release-2022'), { from: 5, prune: 4 }, { database })
  await service.close()
  node.next(1000)
  await expect((await scratchService({ rpc: node.url, database })).finished).rejects.toThrow(
    /cannot go on from block 5\. The node has pruned [^.]*\. Catch up from an archive node\. Or start with --gaps allow/,
  )
})

test.each([
  ['another chain', () => fixture('release-2021'), 'WRONG_CHAIN'],
  ['a longer chain with the same genesis', () => scratchRecording((chain) => chain.finalBlocks(99)), 'CHAIN_RESET'],
  ['a shorter chain with the same genesis', () => scratchRecording((chain) => chain.finalBlocks(2)), 'CHAIN_RESET'],
])('stops and changes nothing on %s', async (_, file, code) => {
  const database = await scratchDatabase()
  const { service } = await scratchIndex(fixture('release-2022'), {}, { database })
  const before = await contentsOf(service.database)
  await service.close()
  for (const source of [{ rpc: (await scratchNode(file())).url }, { replay: file() }]) {
    const { finished } = await scratchService({ ...source, database, serve: false })
    await expect(finished).rejects.toMatchObject({ code, message: expect.stringMatching(/--db|--data/) })
  }
  expect(await contentsOf(await database.open())).toEqual(before)
})

test('waits for a node that lags on a branch that finality has since ruled out', async () => {
  const [file, database] = [forkAfterBackfill(3), await scratchDatabase()]
  await (await scratchIndex(file, {}, { database })).service.close()
  const lagging = await scratchNode(file, { from: 42 })
  const service = await scratchService({ rpc: lagging.url, database, serve: false, to: 44 })
  await expect(service.finished).resolves.toBeUndefined()
  expect(await (await database.open()).query('select best_height from analytics.chain')).toEqual([{ best_height: 44 }])
})
