import { randomBytes } from 'node:crypto'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { BulkRows, type BulkTable } from '../../src/store/bulk-rows'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'

const TABLE: BulkTable = {
  name: 'store.sample',
  columns: {
    i: 'int4',
    b: 'bool',
    s: 'int2',
    l: 'int8',
    n: 'numeric',
    t: 'text',
    y: 'bytea',
    j: 'jsonb',
    at: 'timestamptz',
  },
}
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

  test('every type comes back exactly', async () => {
    const large = randomBytes(3_000_000)
    const time = Date.UTC(2024, 1, 29, 1, 2, 3, 456)
    const rows = new BulkRows(TABLE)
    rows.add([-(2 ** 31), true, -32768, -(2n ** 63n), U128_MAX, 'aé😀', large, '{"a":["é"]}', time])
    rows.add([0, false, 1n, -5, 0, '', '0x', 'null', 0])
    rows.add([1, null, null, 2 ** 53 - 1, '-100000000', 'é'.repeat(5000), '0x00fF', null, null])
    rows.add([2 ** 31 - 1, null, null, 4294967295, 10_000n, null, null, null, Date.UTC(2400, 0, 1)])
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
    for (let i = 0; i < 20_000; i++) rows.add([i, true, 1, i, BigInt(i) ** 5n, 'x'.repeat(i % 50), '0x01', '1', i])
    const stored = await roundTrip(rows)
    expect(stored).toHaveLength(20_000)
    expect(stored.filter((row, i) => row.n !== String(BigInt(i) ** 5n) || row.t !== 'x'.repeat(i % 50))).toEqual([])
  })

  test('a refused copy leaves the connection in step', async () => {
    const missing = new BulkRows({ name: 'store.missing', columns: { t: 'text' } })
    missing.add(['a'])
    await expect(roundTrip(missing)).rejects.toThrow('does not exist')
    const invalid = new BulkRows({ name: 'store.sample', columns: { t: 'text' } })
    for (let i = 0; i < 5000; i++) invalid.add([i === 1 ? 'a\0' : 'a'.repeat(100)])
    await expect(roundTrip(invalid)).rejects.toThrow('invalid byte sequence')
    expect(await roundTrip(new BulkRows(TABLE))).toEqual([])
  })
})

test.each([
  ['int4', 2 ** 31],
  ['bytea', '0xzz'],
  ['bytea', '0x123'],
  ['numeric', '1.5'],
] as const)('%s refuses %s', (type, cell) => {
  expect(() => new BulkRows({ name: 't', columns: { c: type } }).add([cell])).toThrow()
})
