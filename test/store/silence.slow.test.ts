// Three of these wait out the 7 s that PostgreSQL's own clock gives a silent writer, so all run side by side.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { Socket } from 'node:net'
import { beforeAll, describe, expect, test, vi, type TestContext } from 'vitest'
import { packagePath } from '../../src/package'
import { BulkRows } from '../../src/store/bulk-rows'
import { openLedger } from '../../src/store/ledger'
import { openIndex } from '../../src/service/database'
import { SilenceWatch } from '../../src/store/silence-watch'
import type { BulkSql } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS } from '../support/database'
import { GENTLE_SPEED } from '../support/quick-clock'
import { startRelay } from '../support/relay'

/** The watch's clock is a socket's own timeout, which the quick clock does not reach. It runs as fast to these ports. */
const quickPorts = new Set<number | undefined>()
/** Longer than the watch takes to give a connection up. */
const LONG_SILENCE = `select 1 as one from pg_sleep(${10 / GENTLE_SPEED})`

beforeAll(() => {
  const { setTimeout } = Socket.prototype
  vi.spyOn(Socket.prototype, 'setTimeout').mockImplementation(function (this: Socket, ms, then) {
    return setTimeout.call(this, quickPorts.has(this.remotePort) ? ms / GENTLE_SPEED : ms, then)
  })
})

/** One database, as seen from `near` and, through the relay, from `far`. */
async function setUp({ onTestFinished }: TestContext, options?: Parameters<typeof openIndex>[1]) {
  const made = await createTestDatabase('postgres')
  const near = await made.open()
  const relay = await startRelay((made.settings as { url: string }).url)
  quickPorts.add(Number(new URL(relay.url).port))
  const far = await openIndex({ url: relay.url }, options)
  onTestFinished(async () => {
    relay.close()
    await far.close()
    await made.drop()
  })
  return { near, far, relay }
}

function firstCommit(write: (sql: BulkSql) => Promise<unknown>) {
  const last = { height: 0, hash: '0x00' } as const
  const nothing = async () => {}
  const step = { last, write: async ({ sql }: { sql: BulkSql }) => void (await write(sql)) }
  return { base: null, steps: [step], finalized: last, rollBack: nothing, finish: nothing }
}

/** Takes the lock, and never lets its event loop turn again: it works for 10 s, a little at a time, and then only waits. */
const STALLING_WRITER = `
  const { openLedger } = require('./lib/store/ledger.js')
  const { openIndex } = require('./lib/service/database.js')
  const wait = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms)
  openIndex({ url: process.argv[1] }).then(openLedger).then(() => {
    fs.writeSync(1, 'busy')
    for (const end = Date.now() + 10_000; Date.now() < end; wait(200))
      for (const since = process.cpuUsage(); process.cpuUsage(since).user < 20_000; );
    fs.writeSync(1, ', then frozen')
    wait()
  })`

describe.runIf(DATABASE_KINDS.includes('postgres')).concurrent('on PostgreSQL', () => {
  test('a standby leaves a busy writer alone, and takes over once that is frozen', async (context) => {
    const { near, relay } = await setUp(context)
    const writer = spawn(process.execPath, ['-e', STALLING_WRITER, relay.url], { cwd: packagePath() })
    context.onTestFinished(() => void writer.kill('SIGKILL'))
    let said = ''
    await once(
      writer.stdout.on('data', (text) => (said += text)),
      'data',
    )
    const ledger = await openLedger(near)
    await ledger.close()
    expect(said).toBe('busy, then frozen')
  })

  test('a read and a commit on connections that have fallen silent fail, and the next work', async (context) => {
    const { far, relay } = await setUp(context)
    const ledger = await openLedger(far)
    await far.unlimited.query('select')
    let read!: Promise<unknown>
    const commit = ledger.commit(
      firstCommit((sql) => {
        relay.forget()
        read = far.unlimited.query('select').catch((error) => error)
        return sql.query('select')
      }),
    )
    await expect(commit).rejects.toMatchObject({ code: 'DATABASE_UNAVAILABLE' })
    expect(await read).toMatchObject({ code: 'DATABASE_UNAVAILABLE' })
    const next = await openLedger(far)
    await next.commit(firstCommit(async () => {}))
    await next.close()
  })

  test('a read with a time limit fails on a silent connection, and may be silent up to that limit', async (context) => {
    const { far, relay } = await setUp(context, { statementTimeoutMs: 1000 })
    const patient = await setUp(context, { statementTimeoutMs: 30_000 })
    const slow = patient.far.query(LONG_SILENCE)
    await far.query('select')
    relay.forget()
    await expect(far.query('select')).rejects.toMatchObject({ code: 'DATABASE_UNAVAILABLE' })
    expect(await far.query('select 1 as one')).toEqual([{ one: 1 }])
    expect(await slow).toEqual([{ one: 1 }])
  })

  test('a listener whose connection has fallen silent is woken through the next', async (context) => {
    const { far, relay } = await setUp(context)
    const woken = () => new Promise<void>((resolve) => far.onCommit(resolve))
    await woken()
    relay.forget()
    await expect(woken()).resolves.toBeUndefined()
  })

  test('an idle writer learns that it is cut off, also where a pooler hides its session', async (context) => {
    const { far, relay } = await setUp(context)
    const behindPooler = new SilenceWatch(far.connection, true)
    const ledger = await openLedger({ ...far, watchForSilence: (session) => behindPooler.add(session) })
    relay.forget()
    await once(ledger.lost, 'abort')
    await expect(ledger.commit(firstCommit(async () => {}))).rejects.toMatchObject({ code: 'DATABASE_UNAVAILABLE' })
  })

  test.for(['close', 'forget'] as const)('a copy fails when the network %ss it halfway', async (fault, context) => {
    const { near, far, relay } = await setUp(context)
    await near.query('create table parcels (bytes bytea)')
    const rows = new BulkRows({ name: 'parcels', columns: { bytes: 'bytea' } })
    for (let count = 0; count < 20; count++) rows.add({ bytes: Buffer.alloc(1_000_000) })
    relay.link.bytesPerSecond = 400_000
    const copying = far.transaction((sql) => sql.copy(rows)).catch((error) => error)
    const progress = 'select from pg_stat_progress_copy where datname = current_database() and bytes_processed > 0'
    await expect.poll(() => near.query(progress), { timeout: 30_000 }).toHaveLength(1)
    relay[fault]()
    expect(await copying).toMatchObject({ code: 'DATABASE_UNAVAILABLE' })
    expect(await near.query('select from parcels')).toEqual([])
  })

  test('a silent connection can be closed', async (context) => {
    const { far, relay } = await setUp(context)
    const ledger = await openLedger(far)
    relay.forget()
    await expect(ledger.close()).resolves.toBeUndefined()
  })

  test('a statement that the server works on may be silent for longer', async (context) => {
    const { far } = await setUp(context)
    expect(await far.unlimited.query(LONG_SILENCE)).toEqual([{ one: 1 }])
  })

  test('a process that is cut off in a transaction does not keep its locks from the next', async (context) => {
    const { near, far, relay } = await setUp(context)
    let written!: Promise<unknown>
    const building = far.transaction(async (sql) => {
      await sql.query('create index on store.steps (hash)')
      relay.forget()
      written = near.transaction((sql) => sql.query("insert into store.steps values (1, '0x01') returning height"))
    })
    await expect(building).rejects.toMatchObject({ code: 'DATABASE_UNAVAILABLE' })
    expect(await written).toEqual([{ height: 1 }])
  })

  test('a standby leaves an indexer alone whose rows are slow to arrive', async (context) => {
    const { near, far, relay } = await setUp(context)
    await near.query('create table parcels (bytes bytea)')
    const ledger = await openLedger(far)
    const standby = openLedger(near)
    const rows = new BulkRows({ name: 'parcels', columns: { bytes: 'bytea' } })
    for (let count = 0; count < 3200; count++) rows.add({ bytes: Buffer.alloc(1000) })
    relay.link.bytesPerSecond = 400_000
    await ledger.commit(firstCommit((sql) => sql.copy(rows))).finally(() => ledger.close())
    expect((await (await standby).state()).finalized).toMatchObject({ height: 0 })
    await (await standby).close()
  })
})
