import { setTimeout as sleep } from 'node:timers/promises'
import { Metasave } from 'metasave-indexer/client'
import { QueryFailedError } from 'typeorm'
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { explain } from '../../src/api/errors'
import type { Limits } from '../../src/api/settings'
import { metrics } from '../../src/metrics'
import type { Route } from '../../src/request/route'
import { openIndex } from '../../src/service/database'
import { overloaded } from '../../src/store/errors'
import type { Database } from '../../src/store/sql'
import { expectCancelsToHitNobodyElse, NAP, napsIn } from '../support/cancelling'
import { eventually } from '../support/client'
import { createTestDatabase, DATABASE_KINDS, queryAt, type TestDatabase } from '../support/database'
import { scratchDatabase } from '../support/scratch'
import { STOCK_CLIENTS } from './stock-clients'
import { startToy, type ToyServer } from './toy'

const SLOW = '{ naps { id } }'
const slowRoute: Route = {
  method: 'GET',
  path: '/nap',
  handle: async ({ context, response }) => void response.end(await context.database.snapshot((sql) => sql.query(NAP))),
}
const readsWaiting = async () => (await metrics.getSingleMetric('metasave_api_reads_waiting')!.get()).values[0].value

describe.runIf(DATABASE_KINDS.includes('postgres'))('on postgres', () => {
  let made: TestDatabase
  let database: Database
  let server: ToyServer
  let leaving = new AbortController()
  const naps = (count: number) => eventually(async () => expect(await napsIn(database)).toBe(count), 20)
  const send = (query: string, client = '203.0.113.1') =>
    server.post({ query }, { 'x-forwarded-for': client }, leaving.signal)
  const sendAndForget = (count: number, query: string, client?: string) =>
    Array.from({ length: count }, () => void send(query, client).catch(() => {}))

  beforeAll(async () => {
    made = await createTestDatabase('postgres')
    database = await made.open({ poolSize: 5, queueMs: 500 })
    await database.query(`create view nap as select 'z' as id from (${NAP}) nap;
      create table shelf as select 's' as id, 'Shelf' as label`)
    server = await startToy({ database, routes: [slowRoute], api: { trustedProxies: ['127.0.0.1'] } })
  })
  afterEach(async () => {
    leaving.abort()
    leaving = new AbortController()
    await naps(0)
    expect(await readsWaiting()).toBe(0)
  })
  afterAll(async () => {
    await server.close()
    await made.drop()
  })

  test.each([
    ['a query', (signal: AbortSignal) => server.post({ query: SLOW }, {}, signal)],
    ['a route', (signal: AbortSignal) => fetch(`${server.url}/nap`, { signal })],
  ])('cancels the statement of %s whose client hangs up', async (_, ask) => {
    ask(leaving.signal).catch(() => {})
    await naps(1)
    leaving.abort()
    await naps(0)
  })

  test.each(Object.keys(STOCK_CLIENTS))('cancels a query that is stopped over %s', async (name) => {
    const client = STOCK_CLIENTS[name](server.url)
    onTestFinished(() => client.close())
    const { stop } = client.run(SLOW)
    await naps(1)
    stop()
    await naps(0)
  })

  test('cancels a statement that subscribers share when the last of them leaves, and not before', async () => {
    const follow = (signal: AbortSignal) =>
      server.post({ query: `subscription ${SLOW}` }, { accept: 'text/event-stream' }, signal)
    const first = new AbortController()
    const responses = [await follow(first.signal), await follow(leaving.signal)]
    await naps(1)
    first.abort()
    await sleep(200)
    expect([await napsIn(database), responses[1].status]).toEqual([1, 200])
    leaving.abort()
    await naps(0)
  })

  test('a cancellation never meets the next statement', () => expectCancelsToHitNobodyElse(database))

  test('one client’s slow queries leave room for its other reads and for other clients', async () => {
    sendAndForget(40, SLOW)
    await naps(1)
    expect(await (await send('{ shelves { id } }')).json()).toEqual({ data: { shelves: [{ id: 's' }] } })
    sendAndForget(1, SLOW, '203.0.113.2')
    await naps(2)
  })

  test('with every shared connection taken, a point read is answered and any other is told of the overload', async () => {
    for (const host of [1, 2, 4, 5]) sendAndForget(2, SLOW, `203.0.113.${host}`)
    await naps(4)
    const socket = Object.values(STOCK_CLIENTS)[0](server.url)
    onTestFinished(() => socket.close())
    const overSocket = socket.run('{ shelves { id } }')
    const [point, refused, route, bySdk] = await Promise.all([
      send('{ squidStatus { height } }'),
      send('{ shelfById(id: "s") { id } }', '203.0.113.3'),
      fetch(`${server.url}/nap`),
      new Metasave({ url: server.url }).query('{ shelves { id } }').catch((error: unknown) => error),
    ])
    expect(await point.json()).toEqual({ data: { squidStatus: { height: -1 } } })
    for (const response of [refused, route]) {
      expect([response.status, response.headers.get('retry-after')]).toEqual([503, '1'])
      expect(await response.json()).toMatchObject({ errors: [{ extensions: { code: 'OVERLOADED' } }] })
    }
    expect(bySdk).toMatchObject({ code: 'OVERLOADED', isTransient: true, retryAfterMs: 1000 })
    await eventually(() => expect(JSON.stringify(overSocket)).toContain('"code":"OVERLOADED"'))
  })

  test('a server that stops lets a statement finish whose client still waits', async () => {
    await database.query("create view book as select 'b' as id from pg_sleep(0.3)")
    const stopping = await startToy({ database })
    const answer = stopping.ask('{ books { id } }')
    await Promise.race([answer, eventually(async () => expect(await napsIn(database)).toBe(1), 5).catch(() => {})])
    await stopping.close()
    expect(await answer).toEqual({ data: { books: [{ id: 'b' }] } })
  })

  test('a database that is out of connections is overloaded, and not unavailable', async () => {
    const { url } = made.settings as { url: string }
    const username = `${new URL(url).pathname.slice(1)}_reader`
    await queryAt(url, `create role ${username} login in role pg_read_all_data`)
    const limited = await openIndex({ url: Object.assign(new URL(url), { username }).href })
    onTestFinished(() => limited.close().finally(() => queryAt(url, `drop role ${username}`)))
    await queryAt(url, `alter role ${username} connection limit 0`)
    await expect(limited.for({ client: '', kind: '' }).query('select')).rejects.toMatchObject({ code: 'OVERLOADED' })
  })
})

test('an overload stays one where TypeORM has wrapped it for a squid’s resolver', () => {
  const overload = overloaded('no connection came free')
  expect(explain(new QueryFailedError('select', [], overload), {} as Limits)).toBe(overload)
})

test('on the embedded database, a read whose client has left starts no further statement, and restarts nothing', async () => {
  const database = await (await scratchDatabase('embedded')).open()
  await database.query('create temporary sequence statements')
  const leaving = new AbortController()
  const reads = database.for({ client: '', kind: '', signal: leaving.signal })
  const count = "select nextval('pg_temp.statements')::integer as count"
  const outcomes = await Promise.allSettled([
    reads.snapshot(async (sql) => {
      const running = sql.query(`${count}, pg_sleep(0.1)`)
      leaving.abort()
      await running
      await sql.query(count)
    }),
    reads.query(count),
  ])
  expect(outcomes).toMatchObject([{ reason: { code: 'CANCELLED' } }, { reason: { code: 'CANCELLED' } }])
  expect(await database.query(count)).toEqual([{ count: 2 }])
})
