import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { root } from '../scripts/run.mjs'
import { playerKey } from '../test/support/chain-builder.mjs'
import { chainFile } from './chains/cache.mjs'
import { MEASURED, PLAYERS_IN_A_BLOCK, PLAYERS_IN_A_CROWD, SUBSCRIBERS, WARM_UP } from './chains/fan-out.mjs'
import { launchNode } from './node.mjs'
import { launch, median, quantile, serveOurs } from './processes.mjs'
import { FEED, subscribe } from './subscribe.mjs'

const PAUSE_MS = 250

/** The 99th percentile of the time from `trigger` to a message's arrival, over all messages of all rounds. */
async function measure(port, filterOf, expected, trigger) {
  let round = { arrivals: [] }
  const onNext = (bytes) => {
    if (round.arrivals.push(performance.now()) === expected) round.done?.(bytes)
  }
  const sockets = []
  for (let first = 0; first < SUBSCRIBERS; first += 250) {
    const opening = Array.from({ length: 250 }, (_, index) =>
      subscribe(port, { query: FEED, variables: { filter: filterOf(first + index) } }, onNext),
    )
    sockets.push(...(await Promise.all(opening)))
  }
  const delays = []
  let bytes
  for (let count = 0; count < WARM_UP + MEASURED; count++) {
    await sleep(PAUSE_MS)
    const done = new Promise((resolve) => (round = { arrivals: [], done: resolve }))
    const startedAt = performance.now()
    await trigger()
    bytes = Buffer.from(await done)
    if (count >= WARM_UP) delays.push(...round.arrivals.map((at) => at - startedAt))
  }
  for (const socket of sockets) socket.terminate()
  return { p99: quantile(delays, 0.99), median: median(delays), bytes }
}

async function measureOurs(bench, players, filterOf, expected) {
  const node = await launchNode(await chainFile(`fan-out-${players}`), { from: 0 })
  const server = await serveOurs('start', '--rpc', node.url, '--db', await bench.postgres.createDatabase())
  await server.says(/Up to date/)
  const result = await measure(server.port, filterOf, expected, node.next)
  await Promise.all([server.stop(), node.stop()])
  return { ...result, peakMb: server.peakMb }
}

const summaryOf = ({ p99, median, peakMb }) =>
  `p99 ${Math.round(p99)} ms, median ${Math.round(median)} ms, in ${Math.round(peakMb)} MB`

export async function fanOut(bench) {
  const shared = await measureOurs(bench, PLAYERS_IN_A_BLOCK, () => ({ games: [1], scope: 'WORLD' }), SUBSCRIBERS)

  const server = launch(process.execPath, [join(root, 'bench/bare-broadcast.mjs')])
  const port = Number((await server.says(/port (\d+)/))[1])
  const bare = await measure(
    port,
    () => ({}),
    SUBSCRIBERS,
    () => void fetch(`http://127.0.0.1:${port}`, { method: 'POST', body: shared.bytes }),
  )
  await server.stop()
  bench.compare('To 10,000 subscribers, p99, beside a bare broadcast', 'ms', shared.p99, bare.p99, { atLeast: 0.5 })
  bench.bound('To 10,000 subscribers, memory', 'MB', shared.peakMb, 700)

  const ownSave = (index) => ({ players: [playerKey(index)] })
  const own = await measureOurs(bench, PLAYERS_IN_A_BLOCK, ownSave, PLAYERS_IN_A_BLOCK)
  bench.compare('10,000 player filters, p99, beside the row above', 'ms', own.p99, shared.p99, {
    atLeast: 1,
  })
  bench.bound('10,000 player filters, memory', 'MB', own.peakMb, 700)

  const crowded = await measureOurs(bench, PLAYERS_IN_A_CROWD, ownSave, PLAYERS_IN_A_CROWD)
  bench.note('The same where a block changes 1,000 of them', summaryOf(crowded))
  bench.bound('Its p99, beside the bare broadcast', '×', crowded.p99 / bare.p99, 1.5)

  const both = await measureOurs(
    bench,
    PLAYERS_IN_A_BLOCK,
    (index) => ({ anyOf: [ownSave(index), { games: [1], scope: 'WORLD' }] }),
    SUBSCRIBERS,
  )
  bench.note('10,000 distinct filters that a block all hits', summaryOf(both))
}
