import { randomBytes } from 'node:crypto'
import ts from 'typescript'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { BLOCKS } from '../../src/indexer/block-table'
import { packagePath } from '../../src/package'
import { BulkRows, type BulkTable } from '../../src/store/bulk-rows'
import { TransientDatabaseError } from '../../src/store/errors'
import type { Database } from '../../src/store/sql'
import { TABLES as ACTIVITY_TABLES } from '../../src/subjects/activity/tables'
import { CHANGES, ENTRIES, PERMISSION_CHANGES, SCORES } from '../../src/subjects/metasave/tables'
import { EXPOSURES, REWARDS } from '../../src/subjects/staking/bulk-tables'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'

const TABLE = {
  name: 'store.sample',
  columns: {
    i: 'int4',
    b: 'bool null',
    s: 'int2 null',
    l: 'int8 null',
    n: 'numeric null',
    t: 'text null',
    y: 'bytea null',
    j: 'jsonb null',
    at: 'timestamptz null',
  },
} satisfies BulkTable
const NULLS = { b: null, s: null, l: null, n: null, t: null, y: null, j: null, at: null }
const U128_MAX = 2n ** 128n - 1n

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  let made: TestDatabase
  let database: Database
  beforeAll(async () => {
    made = await createTestDatabase(kind)
    database = await made.open()
    await database.query(
      `create table store.sample (${Object.entries(TABLE.columns).map((column) => column.join(' '))})`,
    )
  })
  afterAll(() => made.drop())

  async function roundTrip(rows: BulkRows) {
    await database.transaction((sql) => sql.copy(rows))
    return database.query('with gone as (delete from store.sample returning *) select * from gone order by i')
  }

  test('every type comes back exactly, in whatever order a row names its cells', async () => {
    const large = randomBytes(3_000_000)
    const time = Date.UTC(2024, 1, 29, 1, 2, 3, 456)
    const rows = new BulkRows(TABLE)
    rows.add({
      i: -(2 ** 31),
      b: true,
      s: -32768,
      l: -(2n ** 63n),
      n: U128_MAX,
      t: 'aé😀',
      y: large,
      j: '{"a":["é"]}',
      at: time,
    })
    rows.add({ at: 0, j: 'null', y: '0x', t: '', n: 0, l: -5, s: 1, b: false, i: 0 })
    rows.add({ ...NULLS, i: 1, l: 2 ** 53 - 1, n: -100_000_000n, t: 'é'.repeat(5000), y: '0x00fF' })
    rows.add({ ...NULLS, i: 2 ** 31 - 1, l: 4294967295, n: 10_000n, at: Date.UTC(2400, 0, 1) })
    const [first, ...rest] = (await roundTrip(rows)).map(Object.values)
    expect(large.equals(first.splice(6, 1)[0])).toBe(true)
    expect([first, ...rest]).toEqual([
      [-(2 ** 31), true, -32768, '-9223372036854775808', String(U128_MAX), 'aé😀', { a: ['é'] }, new Date(time)],
      [0, false, 1, '-5', '0', '', Buffer.alloc(0), null, new Date(0)],
      [1, null, null, '9007199254740991', '-100000000', 'é'.repeat(5000), Buffer.from([0, 255]), null, null],
      [2 ** 31 - 1, null, null, '4294967295', '10000', null, null, null, new Date(Date.UTC(2400, 0, 1))],
    ])
  })

  test('rows that span many chunks all arrive', async () => {
    const rows = new BulkRows(TABLE)
    for (let i = 0; i < 20_000; i++)
      rows.add({ i, b: true, s: 1, l: i, n: BigInt(i) ** 5n, t: 'x'.repeat(i % 50), y: '0x01', j: '1', at: i })
    const stored = await roundTrip(rows)
    expect(stored).toHaveLength(20_000)
    expect(stored.filter((row, i) => row.n !== String(BigInt(i) ** 5n) || row.t !== 'x'.repeat(i % 50))).toEqual([])
  })

  test('each table is declared as its migration made it', async () => {
    for (const table of [
      BLOCKS,
      ...ACTIVITY_TABLES,
      ENTRIES,
      CHANGES,
      SCORES,
      PERMISSION_CHANGES,
      EXPOSURES,
      REWARDS,
    ]) {
      const [{ columns }] = await database.query(
        `select json_object_agg(attname, concat_ws(' ',
           case typtype when 'e' then 'text' else typname end, case when not attnotnull then 'null' end)) as columns
         from pg_attribute join pg_type on pg_type.oid = atttypid where attrelid = $1::regclass and attnum > 0`,
        [table.name],
      )
      const stored = Object.entries(table.columns).map(([name, type]) => [
        name,
        type.replace(/^(account|name)/, 'int4'),
      ])
      expect(Object.fromEntries(stored), table.name).toEqual(columns)
    }
  })

  function manyRows() {
    const rows = new BulkRows(TABLE)
    const y = Buffer.alloc(100_000)
    for (let i = 0; i < 300; i++) rows.add({ ...NULLS, i, y })
    return rows
  }

  test.each([0, 150, 299])('a copy that fails at row %i of many chunks leaves the connection in step', async (row) => {
    await database.transaction(async (sql) => {
      await sql.query(`savepoint clean; alter table store.sample add constraint refusal check (i <> ${row})`)
      await expect(sql.copy(manyRows())).rejects.toThrow('refusal')
      await sql.query('rollback to clean')
      expect(await sql.query('select count(*)::integer from store.sample')).toEqual([{ count: 0 }])
    })
  })

  test.runIf(kind === 'postgres')('a copy fails when its connection ends midway, and so does the next', async () => {
    const copying = database.transaction(async (sql) => {
      await sql.query('alter table store.sample add check (i <> 20 or pg_terminate_backend(pg_backend_pid()))')
      await expect(sql.copy(manyRows())).rejects.toBeInstanceOf(TransientDatabaseError)
      await sql.copy(manyRows())
    })
    await expect(copying).rejects.toBeInstanceOf(TransientDatabaseError)
  })

  test('a refused copy leaves the connection in step', async () => {
    const missing = new BulkRows({ name: 'store.missing', columns: { t: 'text' } })
    missing.add({ t: 'a' })
    await expect(roundTrip(missing)).rejects.toThrow('does not exist')
    const invalid = new BulkRows({ name: 'store.sample', columns: { t: 'text' } })
    for (let i = 0; i < 5000; i++) invalid.add({ t: i === 1 ? 'a\0' : 'a'.repeat(100) })
    await expect(roundTrip(invalid)).rejects.toThrow('invalid byte sequence')
    expect(await roundTrip(new BulkRows(TABLE))).toEqual([])
  })
})

test.each([
  ['int4', 2 ** 31],
  ['bytea', '0xzz'],
  ['bytea', '0x123'],
  ['numeric', 1.5],
] as const)('%s refuses %s', (type, cell) => {
  expect(() => new BulkRows({ name: 't', columns: { c: type } }).add({ c: cell })).toThrow()
})

test('a row with a missing, misnamed or mistyped cell does not compile', () => {
  const wrong = [
    `rows.add({ height: 1 })`,
    `rows.add({ height: 1, value: null, valeu: null })`,
    `rows.add({ height: '1', value: null })`,
    `rows.add({ height: null, value: null })`,
    `rows.add({ height: 1, value: undefined })`,
  ]
  const lines = [
    `import { BulkRows, type BulkTable } from './bulk-rows'`,
    `const TABLE = { name: 't', columns: { height: 'int4', value: 'bytea null' } } satisfies BulkTable`,
    `const rows = new BulkRows(TABLE)`,
    `rows.add({ height: 1, value: null })`,
    `rows.add({ value: Buffer.alloc(1), height: 1 })`,
    ...wrong,
  ]
  const path = packagePath('src/store/sample.ts').replaceAll('\\', '/')
  const options = { strict: true, lib: ['lib.es2023.d.ts'], types: ['node'] }
  const host = ts.createCompilerHost(options)
  host.readFile = (file) => (file === path ? lines.join('\n') : ts.sys.readFile(file))
  const program = ts.createProgram([path], options, host)
  const source = program.getSourceFile(path)!
  const faults = program.getSemanticDiagnostics(source)
  expect(faults.map(({ start }) => lines[source.getLineAndCharacterOfPosition(start!).line])).toEqual(wrong)
})
