import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { log } from '../../src/log'
import { packagePath } from '../../src/package'
import { lockDirectory } from '../../src/store/embedded/directory-lock'
import { SocketFolder } from '../../src/store/embedded/sockets'
import { openIndex } from '../../src/service/database'
import { connectSession } from '../../src/store/session'
import type { Database } from '../../src/store/sql'
import { createTestDatabase } from '../support/database'

const scratch = mkdtempSync(join(tmpdir(), 'metasave-'))
afterAll(() => rmSync(scratch, { recursive: true, force: true }))

test('of several that ask for a directory at once, no two get it', async () => {
  const sockets = new SocketFolder(mkdtempSync(join(scratch, 'lock-')))
  const locks = (await Promise.all([1, 2, 3, 4].map(() => lockDirectory(sockets)))).filter((lock) => lock !== null)
  expect(locks).toHaveLength(1)
  locks[0].close()
})

test('a visitor creates no database, and a file is no directory', async () => {
  const directory = join(scratch, 'missing')
  await expect(openIndex({ directory }, { existing: true })).rejects.toMatchObject({ code: 'NO_INDEX' })
  expect(existsSync(directory)).toBe(false)
  writeFileSync(directory, '')
  await expect(openIndex({ directory })).rejects.toMatchObject({ code: 'DATA_DIR_UNUSABLE' })
})

describe('in a long path, after its owner was killed', () => {
  const directory = join(scratch, 'a path with spaces, é and more than a socket can hold'.repeat(3), 'data')
  let database: Database
  const numbers = async () => (await database.query('select n from sample order by n')).map(({ n }) => n)

  beforeAll(async () => {
    mkdirSync(join(directory, '..'))
    renameSync(((await createTestDatabase('embedded')).settings as { directory: string }).directory, directory)
    const script = `require(process.argv[1]).openIndex({ directory: process.argv[2] }).then(async (database) => {
      await database.query('create table sample (n integer); insert into sample values (1)')
      await database.transaction((sql) => sql.query('insert into sample values (2)').then(() => new Promise(() => console.log())))
    })`
    const owner = spawn(process.execPath, ['-e', script, packagePath('lib/service/database.js'), directory], {
      stdio: ['ignore', 'pipe', 'inherit'],
      env: { ...process.env, TMPDIR: scratch },
    })
    try {
      await Promise.race([once(owner.stdout, 'data'), once(owner, 'exit')])
      await expect(openIndex({ directory })).rejects.toMatchObject({ code: 'DATA_DIR_IN_USE' })
    } finally {
      owner.kill('SIGKILL')
    }
    await once(owner, 'exit')
    database = await openIndex({ directory })
  })
  afterAll(async () => {
    await database.close()
    expect(readdirSync(directory)).toEqual(['pgdata'])
  })

  test('what was committed is there, for a visitor too', async () => {
    expect(await numbers()).toEqual([1])
    const visitor = await openIndex({ directory }, { existing: true })
    expect(await visitor.query('select n from sample')).toEqual([{ n: 1 }])
    await visitor.close()
  })

  test('readers and a writer each get their own rows, and never half a transaction', async () => {
    const read = async (n: number) => {
      const [row] = await database.prepared('select $1::integer as n, count(*)::integer as rows from sample', [n])
      expect(row).toEqual({ n, rows: 1 })
    }
    const write = () =>
      database.transaction(async (sql) => {
        await sql.query('insert into sample values (5)')
        await sql.prepared('delete from sample where n = $1', [5])
      })
    await Promise.all(Array.from({ length: 120 }, (_, n) => (n % 3 ? read(n) : write())))
  })

  test('a client that goes leaves no transaction, setting or statement behind', async () => {
    const guest = await connectSession(database.connection)
    await guest.run({ name: 'mine', text: 'select 1' })
    await guest.query("set timezone = 'Asia/Tokyo'; set role pg_read_all_data")
    await expect(guest.query('reset role; copy sample from stdin')).rejects.toThrow('as a statement by itself')
    await guest.query('reset role; begin; delete from sample')
    await guest.client.end()
    expect(await numbers()).toEqual([1])
    expect(await database.query("select from pg_prepared_statements where name like '%mine'")).toEqual([])
    expect(await database.query("select current_user::text as who, current_setting('timezone') as zone")).toEqual([
      { who: 'postgres', zone: 'UTC' },
    ])
  })

  test('a statement that crashes the engine is an error, and the database comes back', async () => {
    vi.spyOn(log, 'warn').mockImplementation(() => {})
    await expect(database.query("select (repeat('[', 200000) || repeat(']', 200000))::jsonb is null")).rejects.toThrow(
      'stack',
    )
    await vi.waitFor(async () => expect(await numbers()).toEqual([1]), 60_000)
  })

  test('a statement past its time limit is stopped, and the database comes back', async () => {
    const warn = vi.spyOn(log, 'warn').mockImplementation(() => {})
    const limited = await openIndex({ directory }, { existing: true, statementTimeoutMs: 200 })
    await expect(limited.query('do $$ begin loop end loop; end $$')).rejects.toMatchObject({
      code: 'STATEMENT_TIMEOUT',
    })
    await vi.waitFor(async () => expect(await numbers()).toEqual([1]), 60_000)
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('Restarting the embedded database'))
    await limited.close()
  })
})
