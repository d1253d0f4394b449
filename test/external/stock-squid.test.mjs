import { createHash } from 'node:crypto'
import { expect, onTestFinished, test } from 'vitest'
import { chainFile } from '../../bench/chains/cache.mjs'
import { launchNode } from '../../bench/node.mjs'
import { launchOurs } from '../../bench/processes.mjs'
import { indexWithStock, prepareStockExample, stockFiles } from '../../bench/stock-squid.mjs'
import { queryAt } from '../support/database'
import { fixture } from '../support/node'
import { scratchDatabase, scratchDirectory } from '../support/scratch'

const TABLES = ['block', 'change', 'event', 'extrinsic', 'player_entry', 'world_entry']

// The digests are those of the project as it was written to run alone. An edit would change the benchmark's peer.
test.each([
  ['schema.graphql', '6d12cf1f7694a6dad245d15fa4cba1f6a8a1af98196dddca43d6eeb305889e7e'],
  ['src/main.ts', 'c54a413df121301b76ffc52f5e5a61ce586d6bea663ae7ae3db598bb9f655128'],
])("the example's %s differs from the stock squid's in its launch lines alone", (path, digest) => {
  expect(createHash('sha256').update(stockFiles()[path]).digest('hex')).toBe(digest)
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

test.each([
  ['busy', chainFile],
  ['release-2022', fixture],
])(
  'on %s, its tables inside the indexer equal those that it writes alone',
  { timeout: 900_000 },
  async (name, fileOf) => {
    const node = await launchNode(await fileOf(name))
    onTestFinished(() => node.stop())
    const to = String(await node.finalizedHeight())
    const alone = await scratchDatabase('postgres', { isEmpty: true })
    const inside = await scratchDatabase('postgres')
    const squid = await prepareStockExample(scratchDirectory())

    await (await indexWithStock(alone.settings.url, node.url, to)).succeeds()
    await launchOurs('index', '--rpc', node.url, '--to', to, '--squid', squid, ...inside.flags).succeeds()

    const expected = await summaryOf(alone.settings.url, 'public')
    expect(expected.block.count).toBe(Number(to) + 1)
    expect(TABLES.filter((table) => expected[table].count === 0)).toEqual([])
    expect(await summaryOf(inside.settings.url, 'stock')).toEqual(expected)
  },
)
