// What readers see of a pruned index.
import { expect, onTestFinished, test, vi } from 'vitest'
import { loadSettings } from '../../../src/cli/config'
import { exportView } from '../../../src/export/export-view'
import { HeadWatch } from '../../../src/heads/head-watch'
import { Sweep } from '../../../src/indexer/sweep'
import { log } from '../../../src/log'
import { Feed } from '../../../src/subjects/metasave/feed/feed'
import { playerKey } from '../../support/chain-builder.mjs'
import { eventually } from '../../support/client'
import { DATABASE_KINDS } from '../../support/database'
import { fixture } from '../../support/node'
import { scratchDatabase, scratchIndex, scratchNode, scratchService } from '../../support/scratch'
import type { TestService } from '../../support/service'
import { kills } from '../../squids/samples'
import { answersOf, expectNoWaste } from './answers'
import { keeping, PRUNED, randomChain, sweptTo } from './stage'

vi.spyOn(log, 'info').mockImplementation(() => {})
const warn = vi.spyOn(log, 'warn').mockImplementation(() => {})
const EXPIRED = { ...PRUNED, code: 'CURSOR_EXPIRED' }

test('the setting is all, a number of blocks or a time', () => {
  const kept = (keepHistory?: string) => loadSettings({ keepHistory }).keepHistory
  expect([undefined, 'ALL', '100_000', '90m', '30d'].map(kept)).toEqual([
    'all',
    'all',
    { blocks: 100_000 },
    { ms: 5_400_000 },
    { ms: 2_592_000_000 },
  ])
  for (const typed of ['0', '-5', '1.5', '0d', '30 days', '3y', '9999999999'])
    expect(() => kept(typed)).toThrow(/^--keep-history: expected all, a number of blocks/)
})

test.each(DATABASE_KINDS)('on %s, a random chain answers the same with and without pruning', async (kind) => {
  const node = await scratchNode(randomChain(kind.length, 70), { from: 44 })
  const whole = await scratchService({ rpc: node.url })
  const pruned = await scratchService({ rpc: node.url, kind, settings: keeping(6) })
  for (const goal of [44, 70]) {
    while (node.heads.best.height < goal) {
      node.next()
      await pruned.reach(node.heads)
    }
    const first = node.heads.finalized.height - 5
    await Promise.all([whole.reach(node.heads), pruned.reach(node.heads), sweptTo(pruned, first)])
    expect(await answersOf(pruned, first, 5, 'k1', true)).toEqual(await answersOf(whole, first, 5, 'k1'))
    await expectNoWaste(pruned.database, first)
  }
  const blobsOf = async ({ database }: TestService) => (await database.query('select from store.blobs')).length
  expect(await blobsOf(pruned)).toBeLessThan(await blobsOf(whole))
})

test('studio keeps its permissions, staking and governance, also those that catch up after pruning', async () => {
  const [node, database] = [await scratchNode(fixture('studio')), await scratchDatabase()]
  const whole = await scratchService({ rpc: node.url })
  const first = node.heads.finalized.height - 19
  const early = await scratchService({ rpc: node.url, database, settings: { ...keeping(20), subjects: ['metasave'] } })
  await sweptTo(early, first)
  await early.close()
  const subjects = ['activity', 'staking', 'governance']
  const pruned = await scratchService({ rpc: node.url, database, settings: { subjects } })
  await eventually(async () =>
    expect(await pruned.database.query("select from store.subjects where state <> 'INDEXED'")).toEqual([]),
  )
  await Promise.all([whole.reach(node.heads), pruned.reach(node.heads)])
  expect(await answersOf(pruned, first, 1, 'Kills', true)).toEqual(await answersOf(whole, first, 1, 'Kills'))
  await expectNoWaste(pruned.database, first)
})

test('a sweep that is cut short shows nothing, and the next start ends it; what is below is an error', async () => {
  const database = await scratchDatabase()
  const { node, service: whole } = await scratchIndex(randomChain(1, 40), {}, { database })
  const first = node.heads.finalized.height - 10
  const expected = await answersOf(whole, first, 5, 'k1')
  const signer = (await whole.database.query('select signer from analytics.extrinsics where signer is not null'))[0]
    .signer
  const old = await whole.query(`{
    history(first: 1) { cursor } entries(at: { height: 9 }, first: 1) { cursor }
    activity(address: "${signer}", order: ASC, first: 1) { cursor items { receipt { id hash } } } block(at: { height: 0 }) { hash }
  }`)
  const [{ kept }] = await whole.database.query(
    `select max(height) as kept from analytics.entries where height < ${first}`,
  )
  await whole.close()
  const watched = await database.open()
  const heads = new HeadWatch(watched)
  onTestFinished(() => heads.close())
  const feed = new Feed(watched, heads)
  const request = { filter: {}, finality: 'BEST', fromHeight: 5, reader: { client: 'test', kind: 'feed' } } as const
  const overtaken = await feed.subscribe(request)

  // One piece is committed, and the process dies in the next.
  const { takePiece } = Sweep.prototype
  const pieces = vi.spyOn(Sweep.prototype, 'takePiece').mockRejectedValue(new Error('killed'))
  onTestFinished(() => pieces.mockRestore())
  pieces.mockImplementationOnce(async function (this: Sweep, sql) {
    await sql.query('select pg_sleep(0.05)')
    return takePiece.call(this, sql)
  })
  const dying = await scratchService({
    rpc: node.url,
    database,
    serve: false,
    settings: { keepHistory: { ms: 60_000 } },
  })
  await expect(dying.finished).rejects.toThrow('killed')
  pieces.mockRestore()

  const reader = await scratchService({ rpc: node.url, database, index: false })
  expect(await reader.database.query('select swept_height from store.chain')).toEqual([{ swept_height: 0 }])
  expect(await answersOf(reader, first, 5, 'k1', true)).toEqual(expected)
  const { receipt } = old.activity.items[0]
  const expectErrors = async () => {
    for (const field of [
      `block(at: { height: ${kept} }) { hash }`,
      `block(at: { hash: "${old.block.hash}" }) { hash }`,
      'block(at: { time: "2024-01-01T00:01:00Z" }) { hash }',
      `player(address: "${playerKey(1)}", at: { height: ${kept} }) { game }`,
      `leaderboard(game: 5, key: "k4", at: { height: ${kept} }) { rank }`,
      `history(fromHeight: ${first - 1}) { cursor }`,
      `difference(fromHeight: ${kept}, toHeight: ${first}) { cursor }`,
      'changeCounts(fromHeight: 0) { changes }',
      `blocks(toHeight: ${kept}) { changeCount }`,
      `receipt(id: "${receipt.id}") { id }`,
    ])
      await expect(reader.query(`{ ${field} }`), field).rejects.toMatchObject(PRUNED)
    for (const field of [
      `history(after: "${old.history.cursor}")`,
      `entries(after: "${old.entries.cursor}")`,
      `feed(after: "${overtaken.cursor}")`,
      `activity(address: "${signer}", order: ASC, after: "${old.activity.cursor}")`,
    ])
      await expect(reader.query(`{ ${field} { cursor } }`), field).rejects.toMatchObject(EXPIRED)
    await expect(overtaken.take()).rejects.toMatchObject(EXPIRED)
    await expect(feed.subscribe(request)).rejects.toMatchObject(PRUNED)
    expect(await reader.query(`{ receipt(id: "${receipt.hash}") { id } }`)).toEqual({ receipt: null })
    const { activity } = await reader.query(
      `{ activity(address: "${signer}", order: ASC) { items { block { height } } } }`,
    )
    expect(activity.items[0].block.height).toBeGreaterThanOrEqual(first)
    await expect(reader.database.query(`select from analytics.entries_at(${kept})`)).rejects.toThrow(
      'BLOCK_NOT_INDEXED',
    )
  }
  await expectErrors()

  await scratchService({ rpc: node.url, database, serve: false })
  await sweptTo(reader, first)
  await expectNoWaste(reader.database, first)
  await expectErrors()
  expect(await (await fetch(`${reader.url}/metrics`)).text()).toContain(`metasave_first_height ${first}\n`)
  const exported = (selection: object) =>
    exportView(reader.database, { view: 'changes', ...selection }, 'csv', { write() {}, async drained() {} })
  for (const selection of [{ from: kept }, { since: new Date(0) }, { view: 'entries', at: kept }])
    await expect(exported(selection)).rejects.toMatchObject(PRUNED)
  await exported({})
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/^The export is not whole/))
})

test('history begins before a gap or after it, and the gap keeps its neighbours', async () => {
  const node = await scratchNode(kills(100), { from: 5, prune: 20 })
  const service = await scratchService({ rpc: node.url, settings: { gaps: 'allow', ...keeping(30) } })
  await service.reach(node.heads)
  await node.stop()
  node.next(55)
  await node.resume()
  await sweptTo(service, 5)
  const gaps = () => service.query('{ status { gaps { fromHeight before { hash } after { hash } } } }')
  const before = await gaps()
  expect(before.status.gaps).toHaveLength(1)
  for (let step = 0; step < 3; step++) {
    node.next(10)
    await service.reach(node.heads)
  }
  await sweptTo(service, node.heads.finalized.height - 29)
  expect(await gaps()).toEqual(before)
})
