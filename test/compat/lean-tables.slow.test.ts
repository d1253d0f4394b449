import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliDecompressSync } from 'node:zlib'
import { expect, onTestFinished, test, vi } from 'vitest'
import { log } from '../../src/log'
import { BUILT_IN } from '../../src/service/subjects'
import type { Sql } from '../../src/store/sql'
import { rollBack } from '../../src/subjects/metasave/roll-back'
import { scratchDatabase } from '../support/scratch'
import { restore } from './restore'

const dump = brotliDecompressSync(readFileSync(join(__dirname, 'releases/0.1.0/database.sql.br'))).toString()

const QUERIES = [
  'select height, position, player, author, operation, source, key, value, previous from analytics.changes',
  'select height, index, hash, call, signer, args from analytics.extrinsics',
  'select height, extrinsic, position, name, origin, args from analytics.calls',
  'select height, index, name, extrinsic, args from analytics.events',
]

async function answersOf(sql: Sql): Promise<unknown[][]> {
  const answers = []
  for (const query of QUERIES) answers.push(await sql.query(`select r::text from (${query}) r order by 1`))
  return answers
}

test('a database of 0.1.0 keeps each large value once, gives the same rows, and tells of its progress', async () => {
  const made = await scratchDatabase(undefined, { isEmpty: true })
  const [first, second, starter] = [randomBytes(256), randomBytes(9000), randomBytes(1500)]
  const args = JSON.stringify({
    entry: [`0x${first.toString('hex')}`, `0x${second.toString('hex')}`],
    odd: `0x${'f'.repeat(601)}`,
    text: `say "0x${'F'.repeat(600)}" 100%s`,
  })
  const before = await restore(made, dump, async (sql) => {
    await sql.query('update store.changes set value = $1, previous = $2 where height > 100', [first, second])
    for (const table of ['extrinsics', 'calls', 'events'])
      await sql.query(`update store.${table} set args = $1 where height % 10 = 0`, [args])
    await sql.query('update store.extrinsics set proof_size = 2147483648 where height = 101')
    await sql.query(
      'update store.extrinsics set fee_event = 40000 + index where height % 7 = 0 and fee_event is not null',
    )
    // Many players begin with the same save.
    await sql.query(
      `insert into store.changes (height, position, entry, game, route, operation, source, player, key, value)
       select height, 1000 + copy, entry, game, route, operation, source, player, key, $1
       from (select * from store.changes order by height limit 1) one, generate_series(1, 500) copy`,
      [starter],
    )
    // The migration goes in steps of many blocks, as on a long chain.
    await sql.query(
      `insert into store.changes (height, position, entry, game, route, operation, source, player, key)
       select 1000000, 0, entry, game, route, 'REMOVE', source, player, key from store.changes order by height limit 1`,
    )
    return answersOf(sql)
  })

  const info = vi.spyOn(log, 'info').mockImplementation(() => {})
  onTestFinished(() => info.mockRestore())
  const database = await made.open()
  expect(await answersOf(database)).toEqual(before)
  expect(await database.query('select from store.blobs where bytes = any($1)', [[first, second]])).toHaveLength(2)
  const copies = await database.query(
    `select from (select args from store.extrinsic_rows union all select args from store.call_rows
       union all select args from store.event_rows) packed where strpos(args, $1) > 0
     union all select from store.change_rows where octet_length(value) >= 256 or octet_length(previous) >= 256`,
    [first.toString('hex')],
  )
  expect(copies).toEqual([])
  const [{ size }] = await database.query<{ size: number }>("select pg_relation_size('store.blobs')::integer as size")
  expect(size).toBeLessThan(100 * starter.length)

  const indexes = await database.query<{ name: string }>('select indexname as name from pg_indexes')
  const deferred = BUILT_IN.flatMap(({ deferredIndexes = [] }) => deferredIndexes)
  expect(deferred.filter((statement) => !indexes.some(({ name }) => statement.includes(` ${name} `)))).toEqual([])
  expect(info.mock.calls.flat()).toEqual(expect.arrayContaining(['Migrating changes.', 'Migrating extrinsics.']))

  const [{ last }] = await database.query('select max(height) as last from store.change_rows where height < 1000000')
  await database.transaction((sql) => rollBack(sql, Number(last) - 1))
  const counts = await database.query(
    `select store.changes_up_to(coalesce(game, -1), 2147483647) as counted, count(*) as stored
     from store.change_rows group by rollup (game)`,
  )
  expect(counts.map(({ counted }) => counted)).toEqual(counts.map(({ stored }) => stored))
})

test("a user's view on a table that is rewritten stops the migration, which names it", async () => {
  const made = await scratchDatabase(undefined, { isEmpty: true })
  await restore(made, dump, (sql) => sql.query('create view public.my_report as select height from store.changes'))
  const info = vi.spyOn(log, 'info').mockImplementation(() => {})
  onTestFinished(() => info.mockRestore())
  await expect(made.open()).rejects.toMatchObject({
    code: 'MIGRATION_FAILED',
    message: expect.stringMatching(/Drop .*: view (public\.)?my_report depends on table store\.changes\.$/),
  })
})
