import { readdirSync } from 'node:fs'
import { TypeormDatabase } from '@subsquid/typeorm-store'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { log } from '../../src/log'
import { packagePath } from '../../src/package'
import { isTransientDatabaseError } from '../../src/store/errors'
import { openLedger } from '../../src/store/ledger'
import { openIndex } from '../../src/service/database'
import { postgresEndpoint } from '../../src/store/postgres'
import { createTestDatabase, DATABASE_KINDS, queryAt, type TestDatabase } from '../support/database'

test.each(['12/hunter2', '1#hunter2', 'a@b?hunter2', 'x/y=hunter2', '/hunter2==', '7/hunter2=', 'a@b/hunter2='])(
  'the password %s, unescaped, stays out of the error',
  (password) => {
    const open = () => postgresEndpoint({ url: `postgres://studio:${password}@db.test/saves` })
    expect(open).toThrow(
      expect.objectContaining({ code: 'BAD_DATABASE_URL', message: expect.not.stringContaining('hunter2') }),
    )
  },
)

describe.runIf(DATABASE_KINDS.includes('postgres'))('on PostgreSQL', () => {
  let made: TestDatabase
  const create = async () =>
    ((made = await createTestDatabase('postgres', { isEmpty: true })).settings as { url: string }).url
  afterEach(async () => {
    vi.restoreAllMocks()
    vi.unstubAllEnvs()
    await made.drop()
  })

  test('several that start at once migrate once, and a newer database is refused untouched', async () => {
    await create()
    const [database] = await Promise.all([made.open(), made.open(), made.open()])
    const applied = () =>
      database.query<{ name: string }>('select name from store.migrations order by name collate "C"')
    expect((await applied()).map(({ name }) => name)).toEqual(readdirSync(packagePath('db/migrations')).sort())

    await database.query(
      "update store.migrations set name = '999-later.sql', version = '9.0.0' where name like '090-%'",
    )
    const before = await applied()
    await expect(made.open()).rejects.toMatchObject({
      code: 'DATABASE_NEWER',
      message: expect.stringContaining('9.0.0'),
    })
    await expect(openLedger(database)).rejects.toMatchObject({ code: 'DATABASE_NEWER' })
    expect(await applied()).toEqual(before)
  })

  test('a newer version migrates only once the older indexer has stopped', async () => {
    await create()
    const older = await made.open()
    const ledger = await openLedger(older)
    await older.query(
      "delete from store.migrations where name like '091-%'; drop function store.read_rows, store.admit_analysts",
    )
    const warn = vi.spyOn(log, 'warn').mockImplementation(() => {})
    const newer = made.open()
    await vi.waitFor(
      () => expect(warn).toHaveBeenCalledWith(expect.stringContaining('An older version is indexing')),
      60_000,
    )
    await ledger.close()
    expect(await (await newer).query('select store.admit_analysts()')).toEqual([{ admit_analysts: true }])
  })

  test("a visitor creates no index, and another squid's database is left alone", async () => {
    const url = await create()
    await expect(made.open({ existing: true })).rejects.toMatchObject({ code: 'NO_INDEX' })
    await queryAt(url, 'create schema squid_processor')
    await expect(made.open()).rejects.toMatchObject({ code: 'DATABASE_FOREIGN' })
    expect(await queryAt(url, "select from pg_namespace where nspname = 'store'")).toEqual([])
  })

  test('a wrong name is a clear error without the password', async () => {
    const url = new URL(await create())
    url.password ||= 'hunter2'
    url.pathname = 'metasave_no_such_database'
    const error = await openIndex({ url: url.href }).catch((error) => error)
    expect([error.code, isTransientDatabaseError(error)]).toEqual(['DATABASE_MISSING', false])
    expect(error.message).not.toContain(`:${url.password}`)
  })

  test('the time limit holds for reads alone', async () => {
    await create()
    const database = await made.open({ statementTimeoutMs: 300 })
    const timeout = { code: 'STATEMENT_TIMEOUT' }
    await expect(database.query('select pg_sleep(60)')).rejects.toMatchObject(timeout)
    await expect(database.snapshot((sql) => sql.query('select pg_sleep(60)'))).rejects.toMatchObject(timeout)
    expect(await database.unlimited.query('show statement_timeout')).toEqual([{ statement_timeout: '0' }])
    expect(await database.transaction((sql) => sql.query('show statement_timeout'))).toEqual([
      { statement_timeout: '0' },
    ])
  })

  test("Subsquid's own store reads the ledger's status, and a writer that missed a commit is stopped", async () => {
    vi.stubEnv('DB_URL', await create())
    const database = await made.open()
    const ledger = await openLedger(database)
    const [finalized, head] = [{ height: 7, hash: '0x07' } as const, { height: 8, hash: '0x08' } as const]
    const nothing = async () => {}
    const steps = [finalized, head].map((last) => ({ last, write: nothing }))
    await ledger.commit({ base: null, steps, finalized, rollBack: nothing, finish: nothing })

    const stock = new TypeormDatabase({ projectDir: packagePath() })
    expect(await stock.connect()).toEqual({ ...finalized, nonce: 1, top: [head] })
    await stock.transactHot({ baseHead: head, newBlocks: [], finalizedHead: head }, nothing)
    await stock.disconnect()
    const late = ledger.commit({ base: head, steps: [], finalized, rollBack: nothing, finish: nothing })
    await expect(late).rejects.toMatchObject({ code: 'WRITER_REPLACED' })
  })
})
