import { existsSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { runStatement, type StatementFormat } from '../../src/export/statement'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'

const U128_MAX = String(2n ** 128n - 1n)
const FILE = join(tmpdir(), `metasave-must-not-exist-${process.pid}`)

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  let made: TestDatabase
  let database: Database
  beforeAll(async () => {
    made = await createTestDatabase(kind)
    database = await made.open()
    await database.query(`
      create table sample (n serial); insert into sample default values;
      create function bump() returns integer language sql security definer as 'update sample set n = 9 returning n'`)
  })
  afterAll(() => made.drop())

  async function sql(text: string, format: StatementFormat = 'json'): Promise<string> {
    let printed = ''
    await runStatement(database, text, format, { write: (data) => (printed += data), drained: async () => {} })
    return printed
  }

  test('JSON keeps wide numbers as strings, and every cell exact', async () => {
    const printed = await sql(String.raw`
      select 7 as i, 8::bigint as l, ${U128_MAX} as n, 1.5::float as f, 'NaN'::float as nan, true as b, null as nothing,
        '' as empty, E'a,"b"\\ (c)\n' as t, '\x00ff'::bytea as y, date '2024-02-29' as d, array[${U128_MAX}, null] as a,
        timestamptz '2024-02-29 01:02:03.4+01' as at, '{"a": [1]}'::jsonb as j, 1 as i, 2 as __proto__; -- the end`)
    expect(Object.entries(JSON.parse(printed)[0])).toEqual([
      ...Object.entries({ i: 7, l: '8', n: U128_MAX, f: 1.5, nan: 'NaN', b: true, nothing: null, empty: '' }),
      ...Object.entries({ t: 'a,"b"\\ (c)\n', y: '0x00ff', d: '2024-02-29', a: [U128_MAX, null] }),
      ...Object.entries({ at: '2024-02-29T00:02:03.400Z', j: { a: [1] }, i_2: 1 }),
      ['__proto__', 2],
    ])
    expect(await sql('select from sample where false')).toBe('[]\n')
    expect(JSON.parse(await sql('select null as a'))).toEqual([{ a: null }])
  })

  test('CSV keeps formulas as text and negative numbers as numbers', async () => {
    const cells = `'=1+1' as "=h", ' @a' as b, '-1' as c, -1 as d, -1.5 as e, 'x;=y' as f, '' as g, null as h, 'a,"b"' as i`
    expect(await sql(`select ${cells}`, 'csv')).toBe(
      `'=h,b,c,d,e,f,g,h,i\n'=1+1,' @a,'-1,-1,-1.5,"x;=y","",,"a,""b"""\n`,
    )
  })

  test('a table is aligned, and shows control characters', async () => {
    expect(await sql(String.raw`select * from (values (1, E'a\033[2J'), (200, null)) t (n, text)`, 'table')).toBe(
      ['  n | text', '----+-----------', '  1 | a\\u001b[2J', '200 |', '(2 rows)', ''].join('\n'),
    )
  })

  test('long results arrive whole and in order, and EXPLAIN and SHOW work', async () => {
    const rows = JSON.parse(await sql('select generate_series(0, 9999) as n'))
    expect(rows.map((row: any) => row.n)).toEqual([...Array(10_000).keys()])
    expect(await sql('explain analyze select * from sample')).toContain('Seq Scan')
    expect(JSON.parse(await sql('show jit'))).toEqual([{ jit: 'off' }])
  })

  test('a mistake is pointed at', async () => {
    await expect(sql('select 1,\n  nam from chain')).rejects.toMatchObject({
      code: 'SQL_ERROR',
      message: expect.stringContaining('column "nam" does not exist\n    nam from chain\n    ^\nPerhaps'),
    })
  })

  const escape = (statement: string) =>
    `select set_config('role', 'none', true), query_to_xml('${statement}', true, true, '')`
  test.each([
    ['delete from sample', 'read-only'],
    ['delete from sample returning n', 'read-only'],
    ['with gone as (delete from sample returning n) select * from gone', 'read-only'],
    ['select 1; delete from sample', 'several'],
    ['commit; delete from sample', 'several'],
    ['commit', 'read-only'],
    ['set transaction read write', 'read-only'],
    ['set session characteristics as transaction read only', 'read-only'],
    ["select set_config('transaction_read_only', 'off', true), bump()", 'read-write mode'],
    ['select bump()', 'read-only'],
    ["select nextval('sample_n_seq')", 'permission denied'],
    ['select * into copied from sample', 'read-only'],
    ['explain analyze delete from sample', 'read-only'],
    ['explain analyze create table copied as select 1', /read-only|permission denied/],
    ['do $$ begin delete from sample; end $$', 'read-only'],
    ['vacuum sample', 'read-only'],
    ['deallocate all', 'read-only'],
    ['copy sample from stdin', 'read-only'],
    [`copy sample to program 'touch ${FILE}'`, 'read-only'],
    [`copy sample to '${FILE}'`, 'read-only'],
    [`select lo_export(lo_from_bytea(0, 'x'), '${FILE}')`, 'permission denied'],
    ['select pg_stat_reset()', 'permission denied'],
    [escape('select pg_stat_reset()'), 'cannot set parameter'],
    [
      escape('select pg_stat_reset()').replace("'role', 'none'", "'session_authorization', session_user"),
      'cannot set parameter',
    ],
  ])('cannot write: %s', async (statement, reason) => {
    await expect(sql(statement)).rejects.toThrow(reason)
    const left = "select n, to_regclass('copied') as copied, (select last_value from sample_n_seq) from sample"
    expect(await database.prepared(left)).toEqual([{ n: 1, copied: null, last_value: '1' }])
    expect(existsSync(FILE)).toBe(false)
  })

  test('a setting does not outlast its statement', async () => {
    await sql(
      "select set_config('default_transaction_read_only', 'on', false), set_config('timezone', 'Asia/Tokyo', false)",
    )
    await database.transaction((writer) => writer.query('update sample set n = 1'))
    expect(await database.query('show timezone')).toEqual([{ TimeZone: 'UTC' }])
  })
})
