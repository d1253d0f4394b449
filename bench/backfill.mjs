import { statSync } from 'node:fs'
import { join } from 'node:path'
import { chainFile } from './chains/cache.mjs'
import { launchNode } from './node.mjs'
import { POSTGRES_BIN, query } from './postgres.mjs'
import { launch, launchOurs } from './processes.mjs'
import { indexWithStock, prepareStockExample } from './stock-squid.mjs'

const RUNS = 3
const SLOW_LINK = 'quiet with 50 ms of latency'

/** The run of median time, with its database, which the caller drops. */
export async function backfillOurs({ postgres }, node, runs = RUNS, flags = []) {
  const [to, results] = [String(await node.finalizedHeight()), []]
  for (let run = 0; run < runs; run++) {
    if (run > 0) await postgres.dropDatabase(results.at(-1).database)
    const database = await postgres.createDatabase()
    results.push({
      database,
      ...(await launchOurs('index', '--rpc', node.url, '--db', database, '--to', to, ...flags).succeeds()),
    })
  }
  const { seconds } = results.toSorted((a, b) => a.seconds - b.seconds)[runs >> 1]
  return { seconds, peakMb: Math.max(...results.map(({ peakMb }) => peakMb)), database: results.at(-1).database }
}

const stockRuns = new Map()

/** Parts that do the same work share one run. */
async function backfillStock({ postgres }, node, work) {
  if (!stockRuns.has(work)) {
    const [database, to] = [await postgres.createDatabase(), await node.finalizedHeight()]
    const squid = await indexWithStock(database, node.url, to)
    stockRuns.set(work, { database, ...(await squid.succeeds()) })
  }
  return stockRuns.get(work)
}

/** What PostgreSQL alone needs to `COPY` the same rows and build the same indexes. */
async function restoreSeconds({ postgres, scratch }, database) {
  const [dump, target] = [join(scratch, 'busy.dump'), await postgres.createDatabase()]
  await launch(join(POSTGRES_BIN, 'pg_dump'), ['-Fc', '-Z0', '-f', dump, database]).succeeds()
  const { seconds } = await launch(join(POSTGRES_BIN, 'pg_restore'), [
    '--single-transaction',
    '-d',
    target,
    dump,
  ]).succeeds()
  await postgres.dropDatabase(target)
  return { seconds, megabytes: statSync(dump).size / 2 ** 20 }
}

async function bytesPerChange(database) {
  const [sizes] = await query(
    database,
    `select (select count(*) from store.changes) as changes, sum(pg_total_relation_size(oid)) as everything,
       sum(pg_total_relation_size(oid)) filter (where relname in ('change_rows', 'entry_rows', 'accounts', 'scores', 'score_counts')) as metasave
     from pg_class where relkind = 'r' and relnamespace = 'store'::regnamespace`,
  )
  return { everything: sizes.everything / sizes.changes, metasave: sizes.metasave / sizes.changes }
}

/** Leaves both databases in `bench.busy`, for the reads. */
export async function busy(bench) {
  const node = await launchNode(await chainFile('busy'))
  const to = await node.finalizedHeight()
  const stock = await backfillStock(bench, node, 'busy')
  const ours = await backfillOurs(bench, node)
  bench.busy = { ours: ours.database, stock: stock.database }
  bench.compare('Backfill of busy', 's', ours.seconds, stock.seconds, { atLeast: 7 })
  bench.bound('Backfill of busy, memory', 'MB', ours.peakMb, 400)
  for (const prove of ['off', 'every-block']) {
    const { seconds, peakMb, database } = await backfillOurs(bench, node, RUNS, ['--prove', prove])
    bench.note(`The same with --prove ${prove}`, `${seconds.toFixed(1)} s in ${Math.round(peakMb)} MB`)
    await bench.postgres.dropDatabase(database)
  }
  const restore = await restoreSeconds(bench, ours.database)
  bench.note(
    'The same rows and indexes by pg_restore',
    `${restore.seconds.toFixed(1)} s; ours takes ${(ours.seconds / restore.seconds).toFixed(1)}× that`,
  )
  const bytes = await bytesPerChange(ours.database)
  bench.bound('Disk for a change of busy', 'bytes', bytes.everything, 750)
  bench.note('Of that, entries and their history', `${Math.round(bytes.metasave)} bytes`)

  bench.busy.embedded = join(bench.scratch, 'embedded')
  const embedded = await launchOurs(
    'index',
    '--rpc',
    node.url,
    '--data',
    bench.busy.embedded,
    '--to',
    String(to),
  ).succeeds()
  bench.note('Backfill of busy, embedded', `${embedded.seconds.toFixed(1)} s, first boot included`)
  bench.bound('Backfill of busy, embedded, memory', 'MB', embedded.peakMb, 600)
  await node.stop()
}

/** The stock squid alone, and the same code inside our indexer, which writes all its own tables meanwhile. */
export async function squid(bench) {
  const flags = ['--squid', await prepareStockExample(join(bench.scratch, 'stock-squid'))]
  for (const [work, name, link] of [
    ['busy', 'busy'],
    ['quiet', 'quiet'],
    [SLOW_LINK, 'quiet', { latency: 50 }],
  ]) {
    const node = await launchNode(await chainFile(name), link)
    const alone = await backfillStock(bench, node, work)
    const inside = await backfillOurs(bench, node, RUNS, flags)
    bench.compare(`The stock squid inside ours, on ${work}`, 's', inside.seconds, alone.seconds, { atLeast: 1 })
    bench.note('Its memory', `${Math.round(inside.peakMb)} MB; alone ${Math.round(alone.peakMb)} MB`)
    await bench.postgres.dropDatabase(inside.database)
    await node.stop()
  }
}

export async function quiet(bench) {
  const node = await launchNode(await chainFile('quiet'))
  const stock = await backfillStock(bench, node, 'quiet')
  bench.compare('Backfill of quiet', 's', (await backfillOurs(bench, node)).seconds, stock.seconds, { atLeast: 7 })
  await node.stop()
}

export async function latency(bench) {
  const node = await launchNode(await chainFile('quiet'), { latency: 50 })
  const stock = await backfillStock(bench, node, SLOW_LINK)
  bench.compare(`Backfill of ${SLOW_LINK}`, 's', (await backfillOurs(bench, node)).seconds, stock.seconds, {
    atLeast: 50,
  })
  await node.stop()
}
