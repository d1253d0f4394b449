import { createHash } from 'node:crypto'
import { join } from 'node:path'
import { saveEnvelope as envelope } from 'metasave-indexer/client'
import { root } from '../scripts/run.mjs'
import { ChainBuilder, playerKey } from '../test/support/chain-builder.mjs'
import { load, PLAIN_CLIENT } from './http-load.mjs'
import { query } from './postgres.mjs'
import { graphql, launch, launchNode, launchOurs, serveOurs } from './processes.mjs'
import { SAVE } from './reads.mjs'

const PLAYERS = 20_000
const KEYS = 5
const SAVED_GAMES = 20
const SAVED_GAME_BYTES = 1_000_000
/** What those who resume have missed: each block changes the world and 100 players. */
const MISSED_BLOCKS = 20

function savedGameOf(index) {
  const blob = createHash('shake256', { outputLength: SAVED_GAME_BYTES }).update(String(index)).digest()
  const head = envelope.encodeHead({
    ...{ version: '0'.repeat(32), parent: null, description: '', playedMs: 0, progress: 0, savedAt: 0 },
    ...{ blobSize: blob.length, blobSha256: createHash('sha256').update(blob).digest('hex') },
    ...{ coverSize: 0, coverSha256: null },
  })
  const owner = { isHidden: true, game: 8, player: playerKey(index) }
  return [
    { ...owner, key: envelope.blobKey('main'), value: blob },
    { ...owner, key: envelope.headKey('main'), value: Buffer.from(head) },
  ]
}

function buildChain(file) {
  const chain = new ChainBuilder(file)
  const entry = (player, key, value) => ({ game: 7, player: playerKey(player), key: `k${key}`, value })
  chain.finalBlocks(1, () => [
    ...Array.from({ length: PLAYERS * KEYS }, (_, index) => ({
      ...entry(index % PLAYERS, Math.floor(index / PLAYERS), 'x'),
      isHidden: true,
    })),
    ...Array.from({ length: SAVED_GAMES }, (_, index) => savedGameOf(index)).flat(),
  ])
  chain.finalBlocks(MISSED_BLOCKS, (height) => [
    { game: 7, key: 'Kills', value: height },
    ...Array.from({ length: 100 }, (_, index) => entry((height - 2) * 100 + index, 0, height)),
  ])
  return chain.save()
}

/** Gives the database, and the feed's cursor before the missed blocks. */
export async function indexChain(bench) {
  const node = await launchNode(buildChain(join(bench.scratch, 'fairness.jsonl.gz')))
  const database = await bench.postgres.createDatabase()
  const indexTo = (height) =>
    launchOurs('index', '--rpc', node.url, '--db', database, '--from', '1', '--to', String(height)).succeeds()
  await indexTo(1)
  const server = await serveOurs('serve', '--db', database)
  const { feed } = await graphql(server.port, '{ feed { cursor } }')
  await server.stop()
  await indexTo(1 + MISSED_BLOCKS)
  await node.stop()
  await query(database, 'vacuum analyze')
  return { database, cursor: feed.cursor }
}

/** A player's save, alone and beside each kind of heavy reader. All come from one address, and no read may fail. */
export async function measureFairness(bench, { database, cursor }) {
  const server = await serveOurs('serve', '--db', database)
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
  await server.stop()
}

export const fairness = async (bench) => measureFairness(bench, await indexChain(bench))
