import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Metasave } from 'metasave-indexer/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { exportView } from '../../src/export/export-view'
import type { Selection } from '../../src/export/selection'
import { log } from '../../src/log'
import { ruleSettings } from '../../src/reactions/rule'
import { playerKey } from '../support/chain-builder.mjs'
import { eventually } from '../support/client'
import { runCommand } from '../support/command'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { GENTLE_SPEED, useQuickClock } from '../support/quick-clock'
import { scratchDatabase, scratchIndex, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import { startTestService, type TestService } from '../support/service'
import { contentsOf, expectTruthAt, MESSAGE, Mirror, truthAt } from '../support/truth'

const allow = { gaps: 'allow' } as const
const gapsOf = async ({ query }: TestService) =>
  (await query('{ status { gaps { fromHeight toHeight } } }')).status.gaps

function playTo(node: TestNode, height: number) {
  while (node.heads.best.height < height) node.next()
  return node.heads
}

function spyOnWarnings() {
  const warn = vi.spyOn(log, 'warn')
  onTestFinished(() => warn.mockRestore())
  return () => warn.mock.calls.join('\n')
}

describe('two outages on studio, the second from a dead branch and across a runtime upgrade', () => {
  const mirror = new Mirror()
  let node: TestNode
  let database: TestDatabase
  let service: TestService
  let gaps: { fromHeight: number; toHeight: number }[]
  let deadHash: string

  beforeAll(async () => {
    node = await startTestNode(fixture('studio'), { from: 20, prune: 1000 })
    database = await createTestDatabase()
    const runUntil = async (height: number) => {
      playTo(node, height)
      service = await startTestService({ rpc: node.url, database, settings: allow })
      await service.reach(node.heads)
      await mirror.poll(service)
    }
    await runUntil(20)
    node.faults.prune = 6
    await service.close()
    await runUntil(119)
    while (node.heads.best.height < 122) await service.reach(node.next())
    await mirror.poll(service)
    deadHash = node.heads.best.hash
    await service.close()
    await runUntil(162)
    gaps = await gapsOf(service)
  })

  afterAll(async () => {
    await service.close()
    await Promise.all([database.drop(), node.close()])
  })

  const inside = () => gaps[0].fromHeight + 5
  const timeOf = async (height: number) =>
    new Date((await service.query(`{ block(at: {height: ${height}}) { time } }`)).block.time)

  test('status, SQL, the SDK and the metrics tell of both', async () => {
    expect(gaps.map(({ fromHeight }) => fromHeight)).toEqual([21, 122])
    const missing = gaps.reduce((count, { fromHeight, toHeight }) => count + toHeight - fromHeight + 1, 0)
    expect(
      await service.database.query(
        'select from_height as "fromHeight", to_height as "toHeight" from analytics.gaps order by 1',
      ),
    ).toEqual(gaps)
    expect(await service.database.query('select count(*)::int from analytics.blocks')).toEqual([
      { count: 163 - missing },
    ])
    const { status } = await service.query('{ status { firstHeight gaps { before { height } after { height } } } }')
    expect(status).toEqual({
      firstHeight: 0,
      gaps: gaps.map((gap) => ({ before: { height: gap.fromHeight - 1 }, after: { height: gap.toHeight + 1 } })),
    })
    const sdk = new Metasave(service.url)
    expect((await sdk.status()).gaps).toEqual(gaps)
    await expect(sdk.world(7, { at: { height: inside() } })).rejects.toMatchObject({
      code: 'BLOCK_IN_GAP',
      isTransient: false,
    })
    const metrics = await (await fetch(`${service.url}/metrics`)).text()
    expect(metrics).toMatch(new RegExp(`^metasave_gaps 2$[^]*^metasave_gap_blocks ${missing}$`, 'm'))
  })

  test('history is kept, and the block after a gap equals storage by net changes', async () => {
    const landings = gaps.map(({ toHeight }) => toHeight + 1)
    await expectTruthAt(service, node.recording, [0, 13, 20, 121, ...landings, 162])
    expect(
      await service.database.query(
        `select source, max(count)::int as most from (
           select source, count(*) from analytics.changes where height = any($1) group by source, height, game, player, route, key
         ) entries group by 1`,
        [landings],
      ),
    ).toEqual([{ source: 'STORAGE', most: 1 }])
  })

  test('a cursor resumes through the retraction and the net changes', async () => {
    mirror.expectToHold(truthAt(node.recording, 162).entries)
    expect(mirror.messages.filter(({ reset }) => reset)).toHaveLength(1)
    expect(mirror.messages.filter(({ kind }) => kind === 'RETRACTED')).toMatchObject([{ block: { height: 121 } }])
    await expect(service.query(`{ block(at: {hash: "${deadHash}"}) { height } }`)).rejects.toMatchObject({
      code: 'BLOCK_ORPHANED',
    })
  })

  test('every read at a height or a time inside a gap is refused', async () => {
    const time = new Date((await timeOf(20)).getTime() + 1).toISOString()
    const [at, height] = [`at: {height: ${inside()}}`, inside()]
    for (const field of [
      `world(game: 7, ${at}) { game }`,
      `world(game: 7, at: {time: "${time}"}) { game }`,
      `player(address: "${playerKey(1)}", ${at}) { game }`,
      `entries(${at}) { hasMore }`,
      `permissions(${at}) { game }`,
      `manifest(game: 7, ${at}) { name }`,
      `leaderboard(game: 7, key: "gold", ${at}) { rank }`,
      `ranking(game: 7, key: "gold", ${at}) { total }`,
      `block(at: {height: 21}) { hash }`,
      `block(at: {height: ${gaps[1].toHeight}}) { hash }`,
      `blocks(fromHeight: 21, toHeight: ${height}) { changeCount }`,
      `history(fromHeight: ${height}) { hasMore }`,
      `history(toHeight: 21) { hasMore }`,
      `difference(fromHeight: ${height}, toHeight: 162) { hasMore }`,
      `difference(fromHeight: 0, toHeight: ${height}) { hasMore }`,
      `changeCounts(fromHeight: 21, toHeight: ${height}) { changes }`,
      `receipt(id: "${height}-0") { id }`,
    ]) {
      await expect(service.query(`{ ${field} }`), field).rejects.toMatchObject({ code: 'BLOCK_IN_GAP' })
    }
    await expect(
      service.query(`{ block(at: {hash: "${node.recording.block(height).hash}"}) { height } }`),
    ).rejects.toThrow(/There is no block .* but for `status.gaps`.*BLOCK_NOT_INDEXED/)
    const feed = service.subscribe(`subscription { feed(fromHeight: ${height}) { kind } }`)
    onTestFinished(feed.close)
    await eventually(() => expect(feed.errors).toMatchObject([{ extensions: { code: 'BLOCK_IN_GAP' } }]))
    for (const argument of [height, `'${time}'::timestamptz`]) {
      await expect(
        service.database.query(`select from analytics.entries_at(${argument}) where game = 999`),
      ).rejects.toThrow(/is in a gap: the index went on without blocks 21 to/)
    }
  })

  test('reads at its edges, and across it, are answered', async () => {
    const after = gaps[0].toHeight + 1
    for (const height of [20, after]) {
      const time = (await timeOf(height)).toISOString()
      expect(await service.query(`{ block(at: {time: "${time}"}) { height } }`)).toEqual({ block: { height } })
      expect(await service.database.query(`select from analytics.entries_at('${time}'::timestamptz)`)).toHaveLength(
        truthAt(node.recording, height).entries.size,
      )
    }
    const { history, blocks, changeCounts } = await service.query(`{
      history(fromHeight: 21, toHeight: ${after}, first: 1000) { changes { id } }
      blocks(toHeight: ${inside()}, first: 1) { block { height } }
      changeCounts(toHeight: ${after}, spans: 1) { missingBlocks }
    }`)
    expect([blocks, changeCounts]).toEqual([[{ block: { height: 20 } }], [{ missingBlocks: after - 21 }]])
    for (const fromHeight of [21, after]) {
      const feed = service.subscribe(`subscription { feed(fromHeight: ${fromHeight}) { changes { id } } }`)
      onTestFinished(feed.close)
      await eventually(() => expect(feed.values[0]).toEqual(history))
    }
  })

  test('an export inside a gap is refused, and one across it warns', async () => {
    const exported = (selection: Selection) =>
      exportView(service.database, selection, 'csv', { write() {}, drained: async () => {} })
    const soon = new Date((await timeOf(20)).getTime() + 1)
    for (const selection of [
      { view: 'entries', at: inside() },
      { view: 'authorities', at: inside() },
      { view: 'entries', at: soon },
      { view: 'changes', from: 21, to: inside() },
      { view: 'changes', since: soon, until: new Date(soon.getTime() + 1) },
    ]) {
      await expect(exported(selection)).rejects.toMatchObject({ code: 'BLOCK_IN_GAP' })
    }
    const warnings = spyOnWarnings()
    await exported({ view: 'changes', to: 20 })
    await exported({ view: 'changes', until: await timeOf(20) })
    expect(warnings()).toBe('')
    await exported({ view: 'changes', to: 25 })
    expect(warnings()).toBe('The index has a gap, so the export lacks blocks 21 to 25.')
  })

  test('verify passes and names the gaps, and reindex fills them only from an archive node', async () => {
    await service.close()
    const verified = await runCommand(['verify', '--rpc', node.url, ...database.flags])
    expect(verified).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/equal the chain's storage[^]*gap at blocks 21 to/),
    })
    const reindex = async () => {
      const settings = { ...allow, from: 21 }
      await (
        await startTestService({ rpc: node.url, database, serve: false, isReindexing: true, settings })
      ).finished
    }
    await expect(reindex()).rejects.toThrow(/Nothing was changed/)
    node.faults.prune = undefined
    await reindex()
    service = await startTestService({ rpc: node.url, database })
    const whole = await scratchService({ rpc: node.url })
    await whole.reach(node.heads)
    expect(await contentsOf(service.database)).toEqual(await contentsOf(whole.database))
  })
})

const xp = (player: number, value: number | null) => ({ game: 1, player: playerKey(player), key: 'xp', value })
const world = (key: string, value: unknown) => ({ game: 1, key, value })
const MANIFEST = { name: 'Made in the gap', format: 1, keys: [{ scope: 'PLAYER', key: 'xp', type: 'u32' }] }
const WRITES: Record<number, object[]> = {
  2: [xp(1, 10), xp(2, 20), xp(3, 30), world('A', 1), world('B', 1), world('Same', 1)],
  12: [xp(1, 50), xp(3, null), world('A', 2), world('Same', 2), world('Brief', 1)],
  13: [xp(1, -1), xp(4, 5), world('B', 2), world('Same', 1), world('Brief', null)],
  14: [{ ...world('$manifest', JSON.stringify(MANIFEST)), route: 'Internal' }],
}

/** An index at block 5, and its node, which has gone on to block 60 and keeps 20 states. */
async function afterOutage(kind = DATABASE_KINDS[0], settings = {}) {
  const file = scratchRecording((chain) => chain.finalBlocks(200, (height: number) => WRITES[height] ?? []))
  const database = await scratchDatabase(kind)
  const { node, service } = await scratchIndex(file, { from: 5, prune: 20 }, { database, settings })
  await service.close()
  playTo(node, 60)
  return { file, database, node }
}

test.each(DATABASE_KINDS)('on %s, rankings, manifests and reactions follow the net changes', async (kind) => {
  const bodies: any[] = []
  const receiver = createServer(async (request, response) => {
    bodies.push(JSON.parse(Buffer.concat(await request.toArray()).toString()))
    response.writeHead(204).end()
  })
  await once(receiver.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void receiver.close())
  vi.stubEnv('GAP_SECRET', `whsec_${Buffer.alloc(32, 1).toString('base64')}`)
  const rule = ruleSettings.parse({
    name: 'net',
    filter: { scope: 'WORLD', route: 'EXTERNAL' },
    // The net change to B sorts after the one to A.
    conditions: [{ game: 1, scope: 'WORLD', key: 'B', is: 'GTE', number: 2 }],
    webhook: { url: `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`, secretEnv: 'GAP_SECRET' },
  })
  const settings = { ...allow, reactions: [rule] }
  const { database, node } = await afterOutage(kind, settings)
  const service = await scratchService({ rpc: node.url, database, settings })
  await service.reach(node.heads)

  const { manifest, ranking, before } = await service.query(`{
    manifest(game: 1) { name }
    ranking(game: 1, key: "xp") { total places { score } }
    before: leaderboard(game: 1, key: "xp", at: {height: 5}) { score }
  }`)
  expect(manifest.name).toBe('Made in the gap')
  expect(ranking).toEqual({ total: 3, places: [{ score: '4294967295' }, { score: '20' }, { score: '5' }] })
  expect(before).toEqual([{ score: 30 }, { score: 20 }, { score: 10 }])
  await eventually(() => expect(bodies).toHaveLength(2))
  expect(
    bodies.map(({ data: { change } }) => [change.key.text, change.previous.int32, change.value.int32, change.source]),
  ).toEqual([
    ['A', 1, 2, 'STORAGE'],
    ['B', 1, 2, 'STORAGE'],
  ])
})

test('a subscriber stays on through an outage of the node', async () => {
  const file = scratchRecording((chain) => chain.finalBlocks(30, (height: number) => WRITES[height] ?? []))
  const { node, service } = await scratchIndex(file, { from: 5, prune: 8 }, { settings: allow })
  const mirror = new Mirror()
  const feed = service.subscribe(`subscription { feed(snapshot: true) { ${MESSAGE} } }`, {}, mirror.apply)
  onTestFinished(feed.close)
  await eventually(() => mirror.expectToHold(truthAt(node.recording, 5).entries))
  await node.stop()
  playTo(node, 30)
  await node.resume()
  await service.reach(node.heads)
  await eventually(() => mirror.expectToHold(truthAt(node.recording, 30).entries))
  expect(await gapsOf(service)).toMatchObject([{ fromHeight: 6 }])
})

test.each(['down', 'behind'])('it leaves no gap while an archive node is %s', async (state) => {
  useQuickClock(GENTLE_SPEED)
  const { file, database, node } = await afterOutage()
  const archive = await scratchNode(file, { from: state === 'down' ? 60 : 3 })
  if (state === 'down') await archive.stop()
  const warnings = spyOnWarnings()
  const service = await scratchService({ database, settings: { ...allow, source: { rpc: [node.url, archive.url] } } })
  await eventually(() =>
    expect(warnings()).toMatch(/Waiting for (one that is down|ws:.*which may have the blocks after 5)/),
  )
  if (state === 'down') await archive.resume()
  else playTo(archive, 50)
  await service.reach(node.heads)
  expect(await gapsOf(service)).toEqual([])
  await expectTruthAt(service, node.recording, [12, 60])
})

test('a snapshot that the node prunes halfway is taken again, and leaves one gap', async () => {
  const { file, database } = await afterOutage()
  const scanned = new Set<string>()
  let asked = 0
  const node: TestNode = await scratchNode(file, {
    from: 60,
    prune: 20,
    tamper(method, result, [keys, at]) {
      const isOfSnapshot = method === 'state_getReadProof' && keys[0].startsWith('0xee93')
      if (isOfSnapshot && scanned.add(at).size === 1 && ++asked > 1) playTo(node, 80)
      return result
    },
  })
  const service = await scratchService({ rpc: node.url, database, settings: allow })
  await eventually(() => expect(node.heads.best.height).toBe(80))
  await service.reach(node.heads)
  const gaps = await gapsOf(service)
  expect([scanned.size > 1, gaps]).toMatchObject([true, [{ fromHeight: 6 }]])
  await expectTruthAt(service, node.recording, [5, gaps[0].toHeight + 1, 80])
})

test('a jump that fails changes nothing, and the next start makes it', async () => {
  const { database, node } = await afterOutage()
  const sql = await database.open()
  const before = await contentsOf(sql)
  const run = async (to: number) =>
    (await scratchService({ rpc: node.url, database, serve: false, to, settings: allow })).finished

  await expect(run(30)).rejects.toThrow(/A gap would reach past --to 30/)
  await sql.query('alter table store.gaps add constraint crash check (false)')
  await expect(run(60)).rejects.toThrow(/crash/)
  const { 'analytics.chain': _, ...rest } = before
  expect(await contentsOf(sql)).toMatchObject(rest)
  await sql.query('alter table store.gaps drop constraint crash')
  await run(60)
  expect(await sql.query('select from_height from analytics.gaps')).toEqual([{ from_height: 6 }])
})

test('a record that is too big for the node stops the jump, and does not keep its old value', async () => {
  const part = (height: number) => [
    { game: 1, player: playerKey(1), key: `part ${height}`, value: Buffer.alloc(40_000) },
  ]
  const file = scratchRecording((chain) => chain.finalBlocks(20, (height: number) => (height < 6 ? part(height) : [])))
  const database = await scratchDatabase()
  const { node, service } = await scratchIndex(file, { from: 1, prune: 4, maxResponse: 200_000 }, { database })
  await service.close()
  playTo(node, 20)
  const { finished } = await scratchService({ rpc: node.url, database, settings: allow })
  await expect(finished).rejects.toMatchObject({ code: 'REPLY_TOO_BIG' })
})

test('it goes on with a node that knows neither the bodies nor the hashes of old blocks', async () => {
  useQuickClock(GENTLE_SPEED)
  const { file, database } = await afterOutage()
  const hashAt = (height: number) => (height > 0 && height < 60 ? null : node.recording.block(height).hash)
  const node: TestNode = await scratchNode(file, {
    from: 200,
    prune: 10,
    methods: {
      chain_getBlockHash: (at?: number | number[]) => (Array.isArray(at) ? at.map(hashAt) : hashAt(at ?? 200)),
    },
  })
  const service = await scratchService({ rpc: node.url, database, settings: allow })
  await service.reach(node.heads)
  expect(await gapsOf(service)).toMatchObject([{ fromHeight: 6 }])
})
