import { join } from 'node:path'
import { root } from '../scripts/run.mjs'
import { playerKey } from '../test/support/chain-builder.mjs'
import { chainFile } from './chains/cache.mjs'
import { MISSED_BLOCKS, PLAYERS, SAVED_GAMES } from './chains/fairness.mjs'
import { load, PLAIN_CLIENT } from './http-load.mjs'
import { launchNode } from './node.mjs'
import { query } from './postgres.mjs'
import { graphql, launch, launchOurs, serveOurs } from './processes.mjs'
import { SAVE } from './reads.mjs'

/** Gives the database, and the feed's cursor before the missed blocks. */
async function indexChain(bench, node) {
  const database = await bench.postgres.createDatabase()
  const indexTo = (height) =>
    launchOurs('index', '--rpc', node.url, '--db', database, '--from', '1', '--to', String(height)).succeeds()
  await indexTo(1)
  const server = await serveOurs('serve', '--rpc', node.url, '--db', database)
  const { feed } = await graphql(server.port, '{ feed { cursor } }')
  await server.stop()
  await indexTo(1 + MISSED_BLOCKS)
  await query(database, 'vacuum analyze')
  return { database, cursor: feed.cursor }
}

/** A player's save, alone and beside each kind of heavy reader. All come from one address, and no read may fail. */
export async function fairness(bench) {
  const node = await launchNode(await chainFile('fairness'))
  const { database, cursor } = await indexChain(bench, node)
  const server = await serveOurs('serve', '--rpc', node.url, '--db', database)
  const saves = Array.from({ length: 5000 }, (_, index) => ({
    query: SAVE,
    variables: { p: playerKey(PLAYERS - 1 - index) },
  }))
  const read = (onWarm) => load(server.port, saves, '"value"', { client: PLAIN_CLIENT, onWarm })
  const alone = await read()
  bench.note("One player's save, p99, alone", `${alone.p99.toFixed(1)} ms at ${alone.rate} /s`)
  for (const [work, ...args] of [
    ['40 heavy queries', 'queries', server.port],
    ['2,000 clients that resume', 'resumes', server.port, cursor],
    ['400 unread downloads', 'downloads', server.port, SAVED_GAMES],
  ]) {
    const readers = launch(process.execPath, [join(root, 'bench/heavy-readers.mjs'), ...args])
    await readers.says(/ready/)
    const beside = await read(() => readers.child.kill('SIGUSR2'))
    const [, outcomes] = await readers.says(/round: (.*)\n/)
    await readers.stop()
    if (!/^(\d+ (answered|left|caught up|begun|OVERLOADED)(, |$))+$/.test(outcomes)) throw new Error(outcomes)
    bench.compare(`The same beside ${work}`, 'ms', beside.p99, alone.p99, { atLeast: 0.2 })
    bench.note('Its rate, and their first round', `${beside.rate} /s; ${outcomes}`)
  }
  await Promise.all([server.stop(), node.stop()])
}
