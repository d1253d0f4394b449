import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { openChain } from '../../src/chain/open'
import { Decoder } from '../../src/decode/decoder'
import { runIndexer } from '../../src/indexer/indexer'
import * as ledger from '../../src/store/ledger'
import { WRITER_LOCK } from '../../src/store/writer-lock'
import { eventually } from '../support/client'
import { DATABASE_KINDS, queryAt } from '../support/database'
import { fixture } from '../support/node'
import { GENTLE_SPEED, useQuickClock } from '../support/quick-clock'
import { scratchDatabase, scratchIndex, scratchNode, scratchService } from '../support/scratch'
import { expectTruthAt } from '../support/truth'

beforeEach(() => useQuickClock(GENTLE_SPEED))

describe.runIf(DATABASE_KINDS.includes('postgres')).each([
  ['is read-only, as in a failover', 'set default_transaction_read_only = on', 'reset all', 'DATABASE_READ_ONLY'],
  ['admits nobody', 'allow_connections false', 'allow_connections true', 'DATABASE_UNAVAILABLE'],
])('a database that for a while %s', (_, fault, remedy, code) => {
  test('is waited for by an indexer that has been writing to it', async () => {
    const { node, service } = await scratchIndex(fixture('release-2022'), { from: 5 })
    const name = new URL((service.testDatabase.settings as { url: string }).url).pathname.slice(1)
    const administer = (text: string) => queryAt(process.env.TEST_DB_URL!, text)
    const openings = vi.spyOn(ledger, 'openLedger')
    openings.mockClear()

    await administer(`alter database ${name} ${fault}`)
    await administer(`select pg_terminate_backend(pid) from pg_stat_activity where datname = '${name}'`)
    node.next(1000)
    const refusals = () => openings.mock.settledResults.filter(({ value }) => value?.code === code)
    await Promise.race([service.finished, eventually(() => expect(refusals()).not.toEqual([]))])
    await administer(`alter database ${name} ${remedy}`)
    await service.reach(node.heads)
    await expectTruthAt(service, node.recording, [node.heads.best.height])
  })
})

describe.runIf(DATABASE_KINDS.includes('postgres'))('on PostgreSQL', () => {
  test('a commit that an administrator cancels is made again', async () => {
    const { node, service } = await scratchIndex(fixture('release-2022'), { from: 5 })
    await service.database.transaction(async (sql) => {
      await sql.query('select from squid_processor.status for update')
      node.next(1000)
      const cancel = `select pg_cancel_backend(pid) from pg_stat_activity
        where datname = current_database() and wait_event_type = 'Lock' and query like '%set nonce%'`
      await eventually(async () => {
        await sql.query('select pg_stat_clear_snapshot()')
        expect(await sql.query(cancel)).toHaveLength(1)
      })
    })
    await service.reach(node.heads)
    await expectTruthAt(service, node.recording, [node.heads.best.height])
  })

  test('a service that loses its connection while it starts tries again', async () => {
    const [database, node] = [await scratchDatabase(), await scratchNode(fixture('release-2022'), { from: 5 })]
    let starting!: ReturnType<typeof scratchService>
    await (
      await database.open()
    ).transaction(async (sql) => {
      await sql.query('lock store.chain')
      starting = scratchService({ rpc: node.url, database })
      const end = `select pg_terminate_backend(pid) from pg_stat_activity
        where datname = current_database() and wait_event_type = 'Lock'`
      await eventually(async () => {
        await sql.query('select pg_stat_clear_snapshot()')
        expect(await sql.query(end)).toHaveLength(1)
      })
    })
    const service = await starting
    await service.reach(node.heads)
    await expectTruthAt(service, node.recording, [5])
  })

  test('a service that is told to stop finishes the commit that it has begun', async () => {
    const database = await scratchDatabase()
    const { node, service } = await scratchIndex(fixture('release-2022'), { from: 5 }, { database })
    const other = await database.open()
    await other.transaction(async (sql) => {
      await sql.query('select from squid_processor.status for update')
      node.next()
      const waiters = 'select from pg_locks where not granted and pg_backend_pid() = any(pg_blocking_pids(pid))'
      await eventually(async () => expect(await sql.query(waiters)).toHaveLength(1))
      void service.close()
      await eventually(() => expect(fetch(`${service.url}/healthz`)).rejects.toThrow())
    })
    await service.finished
    expect(await other.query('select best_height from analytics.chain')).toEqual([{ best_height: 6 }])
  })

  test('an indexer that loses its lock stops reacting, though no block comes to show it the loss', async () => {
    const database = await (await scratchDatabase()).open()
    const chain = await openChain({ rpc: [(await scratchNode(fixture('release-2022'))).url] })
    const stopping = new AbortController()
    const events: string[] = []
    const companion = {
      beforeIndexing: async () => void events.push('started'),
      close: async () => void (events.at(-1) === 'started' && events.push('closed')),
    }
    const indexing = runIndexer({
      chain,
      decoder: new Decoder(chain, {}),
      database,
      signal: stopping.signal,
      subjects: [{ name: 'watcher', accompany: async () => companion }],
    })
    onTestFinished(() => (stopping.abort(), indexing.finally(() => chain.close())))
    const { best } = (await chain.heads())!
    await eventually(async () =>
      expect(await database.query('select best_height from analytics.chain')).toEqual([{ best_height: best.height }]),
    )

    await database.query(`select pg_terminate_backend(pid) from pg_locks join pg_stat_activity using (pid)
      where datname = current_database() and (classid::bigint << 32) + objid::bigint = ${WRITER_LOCK}`)
    await eventually(() => expect(events).toEqual(['started', 'closed', 'started']))
  })
})
