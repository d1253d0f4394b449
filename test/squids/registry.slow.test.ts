import { expect, onTestFinished, test, vi } from 'vitest'
import { log } from '../../src/log'
import { rollBackSquids } from '../../src/squids/registry'
import { eventually } from '../support/client'
import { DATABASE_KINDS } from '../support/database'
import { scratchDatabase, scratchIndex, scratchRecording, scratchService } from '../support/scratch'
import { dumpSchema, scratchSquid, squidsReach } from '../support/squid'
import { kill, notes } from './samples'

/** The embedded database has one session, so nothing runs side by side there. */
const withPostgres = test.runIf(DATABASE_KINDS.includes('postgres'))

/** A squid at block 2, of which neither 1 nor 2 is final, and no indexer. */
async function stoppedAtHead() {
  const file = scratchRecording((chain) => [1, 2].forEach(() => chain.block([kill])))
  const [database, squid] = [await scratchDatabase(), scratchSquid(notes())]
  const { node, service } = await scratchIndex(file, {}, { database, settings: squid.settings })
  await squidsReach(service, 2)
  await service.close()
  return { node, database, squid, sql: await database.open() }
}

withPostgres('a fork gives no height to a squid whose tables are being emptied', async () => {
  const { sql } = await stoppedAtHead()
  let fork: Promise<void> | undefined
  await sql.transaction(async (emptying) => {
    await emptying.query('update store.squids set height = null; truncate notes.note; delete from store.squid_undo')
    fork = sql.transaction((index) => rollBackSquids(index, 1))
    const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'"
    await eventually(async () => expect(await sql.query(waiting)).toHaveLength(1))
  })
  await fork
  expect(await sql.query('select height, error from store.squids')).toEqual([{ height: null, error: null }])
})

withPostgres('a squid says why it waits for the database, and goes on once it can', async () => {
  const { node, database, squid, sql } = await stoppedAtHead()
  const warnings = vi.spyOn(log, 'warn').mockImplementation(() => {})
  onTestFinished(() => warnings.mockRestore())
  squid.change(notes({ more: 'version: 2,', text: "'new'" }))
  await sql.transaction(async (analyst) => {
    await analyst.query('set local idle_in_transaction_session_timeout = 0; select from notes.note')
    await scratchService({ rpc: node.url, database, settings: squid.settings, serve: false })
    await eventually(() => expect(warnings.mock.calls.join()).toMatch(/The squid notes waits.*lock timeout/))
  })
  await eventually(async () =>
    expect((await dumpSchema(sql, 'notes')).note).toEqual(['(0000,new)', '(0001,new)', '(0002,new)']),
  )
})
