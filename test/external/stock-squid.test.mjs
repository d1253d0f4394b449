import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { launchNode, launchOurs, launchStock, prepareStockExample, recording, SHARED } from '../../bench/processes.mjs'
import { packagePath } from '../../src/package'
import { queryAt } from '../support/database'
import { scratchDatabase, scratchDirectory } from '../support/scratch'

const TABLES = ['block', 'change', 'event', 'extrinsic', 'player_entry', 'world_entry']

function changedLines(file) {
  const files = [join(SHARED, 'stock-squid', file), packagePath('examples/stock-squid', file)]
  const { stdout, stderr } = spawnSync('diff', files, { encoding: 'utf8' })
  expect(stderr).toBe('')
  return stdout.split('\n').filter((line) => /^[<>]/.test(line))
}

test('the example differs from the stock squid in its launch lines alone', () => {
  expect(changedLines('schema.graphql')).toEqual([])
  expect(changedLines('src/main.ts')).toEqual([
    "< import {Store, TypeormDatabase} from '@subsquid/typeorm-store'",
    "> import {Store} from '@subsquid/typeorm-store'",
    "> import {defineSquid} from 'metasave-indexer/squid'",
    '< processor.run(new TypeormDatabase(), async ({blocks: batch, store}) => {',
    "> export default defineSquid({name: 'stock', prefix: 'Stock', processor, async handle({blocks: batch, store}) {",
    '< })',
    '> }})',
  ])
})

/** Each table's columns with their types, and its rows as a count and a digest. The order of columns does not count. */
async function summaryOf(url, schema) {
  const summary = {}
  for (const table of TABLES) {
    const columns = await queryAt(
      url,
      `select attname, format_type(atttypid, atttypmod), attnotnull from pg_attribute
       where attrelid = '${schema}.${table}'::regclass and attnum > 0 order by 1`,
    )
    const [rows] = await queryAt(
      url,
      `select count(*)::int, md5(string_agg(md5(to_jsonb(t)::text), '' order by id)) from ${schema}.${table} t`,
    )
    summary[table] = { columns, ...rows }
  }
  return summary
}

test.each(['busy', 'release-2022'])(
  'on %s, its tables inside the indexer equal those that it writes alone',
  { timeout: 900_000 },
  async (name) => {
    const node = await launchNode(recording(name))
    onTestFinished(() => node.stop())
    const to = String(await node.finalizedHeight())
    const alone = await scratchDatabase('postgres', { isEmpty: true })
    const inside = await scratchDatabase('postgres')
    const squid = await prepareStockExample(scratchDirectory())

    await (await launchStock(['index'], { DB_URL: alone.settings.url, RPC_URL: node.url, TO: to })).succeeds()
    await launchOurs('index', '--rpc', node.url, '--to', to, '--squid', squid, ...inside.flags).succeeds()

    const expected = await summaryOf(alone.settings.url, 'public')
    expect(expected.block.count).toBe(Number(to) + 1)
    expect(TABLES.filter((table) => expected[table].count === 0)).toEqual([])
    expect(await summaryOf(inside.settings.url, 'stock')).toEqual(expected)
  },
)
