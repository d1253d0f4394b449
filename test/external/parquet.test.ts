// Needs PostgreSQL, DuckDB's package on NODE_PATH, and the outside recording `busy`.
import { mkdtempSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import type { Database } from '../../src/store/sql'
import { runCommand } from '../support/command'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { outside } from './outside.mjs'

const { DuckDBInstance } = createRequire(import.meta.url)('@duckdb/node-api')
const folder = mkdtempSync(join(tmpdir(), 'metasave-parquet-'))
let made: TestDatabase
let database: Database
let duck: any

beforeAll(async () => {
  made = await createTestDatabase('postgres')
  const busy = outside('chains/busy.jsonl.gz')
  expect(await runCommand(['index', '--replay', busy, ...made.flags])).toMatchObject({ status: 0 })
  database = await made.open()
  await database.query(`create view analytics.widths as select * from (values
    (${2n ** 128n - 1n}, ${10n ** 38n - 1n}, -0.125), (1, -${10n ** 37n}, 12.5), (null, null, null)) widths (u128, widest, fraction)`)
  duck = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect()
}, 600_000)
afterAll(async () => {
  await made.drop()
  rmSync(folder, { recursive: true })
})

/** Exports under a small heap, which the rows of `busy` would overflow if they were kept. */
async function parquetOf(view: string): Promise<string> {
  const file = join(folder, `${view}.parquet`)
  const env = { NODE_OPTIONS: '--max-old-space-size=96' }
  expect(await runCommand(['export', view, '--out', file, ...made.flags], { env })).toMatchObject({ status: 0 })
  return `'${file}'`
}

test.each([
  [
    'changes',
    'count(player), count(distinct key), sum(game), sum(height), sum(value_int), sum(octet_length(value)), max(key_text)',
  ],
  ['entries', 'count(distinct player), sum(value_int), sum(octet_length(key)), count(distinct time)'],
  ['extrinsics', 'sum(fee), max(fee), count(error), sum(success::integer), count(distinct signer), count(args)'],
  ['events', 'count(distinct name), sum(index), sum(length(args::text))'],
  ['player_days', 'sum(changes), min(day), count(distinct player)'],
  ['blocks', "sum(height), max(extract('milliseconds' from time))::integer, sum(finalized::integer)"],
])('DuckDB gets the counts and sums of %s that SQL gets', async (view, figures) => {
  const asText = `select ${['count(*)', ...figures.split(', ')].map((figure, index) => `(${figure})::text as f${index}`)} from`
  const expected = await database.query(`${asText} analytics.${view}`)
  expect(Number(expected[0].f0)).toBeGreaterThan(1000)
  expect((await duck.runAndReadAll(`${asText} ${await parquetOf(view)}`)).getRowObjects()).toEqual(expected)
})

test('DuckDB reads wide numbers exactly', async () => {
  const read = await duck.runAndReadAll(
    `select u128::uhugeint::text, widest::text, fraction::text from ${await parquetOf('widths')}`,
  )
  expect(read.getRows()).toEqual([
    [String(2n ** 128n - 1n), '9'.repeat(38), '-0.125'],
    ['1', `-${10n ** 37n}`, '12.500'],
    [null, null, null],
  ])
})
