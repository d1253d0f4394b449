import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { json } from 'node:stream/consumers'
import { expect, onTestFinished, test, vi } from 'vitest'
import { log } from '../../src/log'
import { packagePath } from '../../src/package'
import { fillOutbox, registerRules } from '../../src/reactions/intake'
import { Outbox } from '../../src/reactions/outbox'
import { readBacklogs, readDeliveries, readRules, retryDeliveries } from '../../src/reactions/records'
import { ruleSettings } from '../../src/reactions/rule'
import { summarize } from '../../src/reactions/summary'
import type { Database, Sql } from '../../src/store/sql'
import { playerKey } from '../support/chain-builder.mjs'
import { eventually } from '../support/client'
import { DATABASE_KINDS } from '../support/database'
import { GENTLE_SPEED, useQuickClock } from '../support/quick-clock'
import { scratchDatabase, scratchIndex, scratchRecording, scratchService } from '../support/scratch'

vi.stubEnv('HOOK_SECRET', `whsec_${randomBytes(32).toString('base64')}`)
for (const level of ['info', 'warn', 'error'] as const) vi.spyOn(log, level).mockImplementation(() => {})

interface Call {
  id: string
  lane: string
  response: ServerResponse
}

/** It answers what `statusOf` gives, and leaves a call open where that is nothing. */
async function startReceiver(statusOf: (call: Call) => number | undefined) {
  const calls: Call[] = []
  const server = createServer(async (request, response) => {
    const { id, game, player } = ((await json(request).catch(() => null)) as any)?.data.change ?? {}
    if (!id) return
    calls.push({ id, lane: player ?? `world ${game}`, response })
    const status = statusOf(calls.at(-1)!)
    if (status) response.writeHead(status).end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return { calls, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
}

const ruleOf = (url: string, concurrency: number, more = {}) =>
  ruleSettings.parse({
    name: 'hook',
    fromHeight: 1,
    filter: {},
    webhook: { url, secretEnv: 'HOOK_SECRET', concurrency, timeoutMs: 600_000 },
    retry: { attempts: 100_000, firstDelayMs: 5, maxDelayMs: 20 },
    ...more,
  })

const changesOf = (sql: Sql) =>
  sql.query<{ id: string; lane: string }>(
    "select id, coalesce(player, 'world ' || game) as lane from analytics.changes where height > 0 order by height, position",
  )
const queued = async (sql: Sql) =>
  (await sql.query('select change_id from store.reaction_deliveries order by number')).map((row) => row.change_id)

test('webhooks go side by side and in order for each player and world, past failures, dead letters and a restart', async () => {
  useQuickClock(GENTLE_SPEED)
  const file = scratchRecording((chain) =>
    chain.finalBlocks(6, (value: number) => [
      ...[0, 1].flatMap((game) => [1, 2, 3, 4, 5].map((n) => ({ game, player: playerKey(n), key: 'x\0p', value }))),
      ...[0, 1].map((game) => ({ game, key: 'Day', value })),
    ]),
  )
  let statusOf: (call: Call) => number | undefined = () => undefined
  const { calls, url } = await startReceiver((call) => statusOf(call))
  const [database, settings] = [await scratchDatabase(), { reactions: [ruleOf(url, 4)] }]
  const { node, service: first } = await scratchIndex(file, {}, { database, settings })
  const changes = await changesOf(first.database)
  const idsIn = (list: typeof changes, lane: string) => list.filter((each) => each.lane === lane).map(({ id }) => id)

  await eventually(() => expect(calls).toHaveLength(4))
  const [failing, gone] = calls.map(({ lane }) => lane)
  const closed = first.close()
  for (const { response } of calls) response.writeHead(503).end()
  await closed
  expect([...new Set(calls.map(({ id }) => id))].sort()).toEqual(changes.slice(0, 4).map(({ id }) => id))

  const [deadId] = idsIn(changes, gone)
  const taken: Call[] = []
  const take = (call: Call) => (taken.push(call), 204)
  statusOf = (call) => (call.lane === failing ? 500 : call.id === deadId ? 410 : calls.length % 3 ? take(call) : 503)
  const { database: index } = await scratchService({ rpc: node.url, database, settings })
  const counts = (expected: object) => eventually(async () => expect(await readRules(index)).toMatchObject([expected]))
  await counts({ waiting: 12, delivered: 59, dead: 1, lastError: 'HTTP 500.' })
  expect(new Set(idsIn(calls, failing))).toEqual(new Set(idsIn(changes, failing).slice(0, 1)))

  // What the migration makes of deliveries that were stored with no lane.
  const lanes = 'select lane from store.reaction_deliveries order by number'
  const migration = readFileSync(packagePath('db/migrations/170-reaction-lanes.sql'), 'utf8')
  const laneOfBody = /set lane = (.*)/.exec(migration)![1]
  expect(await index.query(lanes.replace('lane', `${laneOfBody} as lane`))).toEqual(await index.query(lanes))

  statusOf = take
  await counts({ waiting: 0, dead: 1 })
  await index.transaction((sql) => retryDeliveries(sql, [`hook_${deadId}`]))
  await counts({ waiting: 0, delivered: 72, dead: 0 })
  for (const lane of new Set(changes.map(({ lane }) => lane))) {
    const ids = idsIn(changes, lane)
    expect(idsIn(taken, lane)).toEqual(lane === gone ? [...ids.slice(1), deadId] : ids)
  }
})

test('a rule that starts in the past catches up in steps, holds up no block, and loses nothing across a restart', async () => {
  const many = Array.from({ length: 1200 }, (_, key) => ({ game: 0, key, value: key, isHidden: true }))
  const file = scratchRecording((chain) =>
    chain.finalBlocks(6, (value: number) => (value === 2 ? many : [{ game: 1, key: 'Day', value }])),
  )
  const database = await scratchDatabase()
  const { node, service } = await scratchIndex(file, { from: 3 }, { database, settings: { prove: 'every-block' } })
  await service.close()

  const rule = ruleOf((await startReceiver(() => 503)).url, 1)
  const index = await database.open()
  await index.transaction((sql) => registerRules(sql, [[rule, summarize(rule, undefined)]], 3))
  expect(await index.transaction((sql) => fillOutbox(sql, [rule], 4, 3))).toEqual({ fired: [], areLevel: false })
  expect(await index.transaction((sql) => fillOutbox(sql, [rule], 3))).toEqual({ fired: ['hook'], areLevel: false })
  expect(await readRules(index)).toMatchObject([{ height: 1, waiting: 500 }])
  await index.close()

  const next = await scratchService({ rpc: node.url, database, settings: { reactions: [rule] } })
  await next.reach(node.next())
  if (database.kind === 'postgres') {
    // As a step that never ends would.
    await next.database.transaction(async (sql) => {
      await sql.query('select from store.reaction_rules for no key update')
      await next.reach(node.next(1000))
    })
  } else await next.reach(node.next(1000))
  await eventually(async () => expect(await readRules(next.database)).toMatchObject([{ height: 6, waiting: 1205 }]))
  expect(await queued(next.database)).toEqual((await changesOf(next.database)).map(({ id }) => id))
})

test('an indexer that ends leaves every delivery in the outbox', async () => {
  const writes = Array.from({ length: 600 }, (_, key) => ({ game: 0, key, value: key, isHidden: true }))
  const replay = scratchRecording((chain) => chain.finalBlocks(1, () => writes))
  const database = await scratchDatabase()
  const settings = { reactions: [ruleOf((await startReceiver(() => 204)).url, 1)] }
  await (
    await scratchService({ replay, database, settings, serve: false })
  ).finished
  expect(await queued(await database.open())).toHaveLength(600)
})

test.runIf(DATABASE_KINDS.includes('postgres'))(
  "the outbox's queries read a few pages, however long it is",
  async () => {
    const database = await (await scratchDatabase()).open()
    await database.query(`
    insert into store.reaction_rules values ('hook', 0, true, 'WEBHOOK', '{}');
    insert into store.reaction_deliveries (id, rule, change_id, height, action, payload, lane, status)
    select n, 'hook', n, n, 'WEBHOOK', repeat('x', 400), n / 5000, case when n < 8000 then 'DELIVERED' else 'WAITING' end
    from generate_series(1, 20000) n`)
    let most = 0
    async function query(text: string, values?: unknown[]) {
      const [row] = await database.query<any>(`explain (analyze, buffers, format json) ${text}`, values)
      const { Plan } = row['QUERY PLAN'][0]
      most = Math.max(most, Plan['Shared Hit Blocks'] + Plan['Shared Read Blocks'])
      return database.query(text, values)
    }
    const watched = { query, prepared: query } as Database
    const outbox = new Outbox(watched, 'hook')
    for (const statement of ['select', 'analyze store.reaction_deliveries']) {
      await database.query(statement)
      expect(await outbox.waiting(1)).toMatchObject([{ number: 8000 }])
      expect(await outbox.oldestIn('3')).toMatchObject({ number: 15000 })
      expect(await outbox.waitersAfter(19_000, 1)).toEqual([{ number: 19001, lane: '3' }])
      expect(await readBacklogs(watched)).toEqual([{ name: 'hook', waiting: 12001, dead: 0 }])
      expect(await readRules(watched)).toMatchObject([{ delivered: 7999 }])
      expect(await readDeliveries(watched, { status: 'DEAD', limit: 2 })).toEqual([])
      expect(await readDeliveries(watched, { before: '8001', limit: 2 })).toMatchObject([
        { id: '8000' },
        { id: '7999' },
      ])
      expect(most).toBeLessThan(50)
    }
  },
)
