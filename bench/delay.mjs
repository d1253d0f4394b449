import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { chainFile } from './chains/cache.mjs'
import { launchNode } from './node.mjs'
import { freePort } from './postgres.mjs'
import { graphql, median, serveOurs, until } from './processes.mjs'
import { indexWithStock, serveWithStock } from './stock-squid.mjs'
import { subscribe } from './subscribe.mjs'

const WARM_UP = 20
const MEASURED = 60

/** For each of the next blocks, the time from telling the node to reveal it until the subscriber has its changes. */
export async function blockDelays(node, port, query, count) {
  let onMessage = () => {}
  const socket = await subscribe(port, { query }, (bytes) => onMessage(String(bytes)))
  const delays = []
  for (let block = 0; block < count; block++) {
    // Uneven pauses, so that blocks fall all over a poller's interval.
    await sleep(100 + ((block * 61) % 100))
    const { best } = await node.heads()
    const told = new Promise(
      (resolve) => (onMessage = (text) => text.includes(`"height":${best.height + 1}`) && resolve(performance.now())),
    )
    const startedAt = performance.now()
    await node.next()
    delays.push((await told) - startedAt)
  }
  socket.terminate()
  return delays
}

const medianDelay = async (node, port, query) =>
  median((await blockDelays(node, port, query, WARM_UP + MEASURED)).slice(WARM_UP))

export const OURS = 'subscription { feed { block { height } changes { game player route key { hex } value { hex } } } }'
const STOCK = 'subscription { changes(orderBy: id_DESC, limit: 50) { height game player route key value } }'

export async function ourDelay(node, ...flags) {
  const server = await serveOurs('start', '--rpc', node.url, ...flags)
  await server.says(/Up to date/)
  const delay = await medianDelay(node, server.port, OURS)
  await server.stop()
  return delay
}

/** With blocks of `busy`, of 50 calls each. */
export async function delay(bench) {
  const node = await launchNode(await chainFile('busy'), { from: 50 })
  const [database, port] = [await bench.postgres.createDatabase(), await freePort()]
  const indexer = await indexWithStock(database, node.url)
  const server = await serveWithStock(database, port, '--subscription-poll-interval', '100')
  await until(async () => (await graphql(port, '{ blocks(where: {height_eq: 50}) { height } }')).blocks.length)
  const stock = await medianDelay(node, port, STOCK)
  await Promise.all([indexer.stop(), server.stop()])

  bench.compare(
    'From a block to one subscriber',
    'ms',
    await ourDelay(node, '--db', await bench.postgres.createDatabase()),
    stock,
    { atLeast: 3 },
  )
  bench.note(
    'From a block to one subscriber, embedded',
    `${(await ourDelay(node, '--data', join(bench.scratch, 'delay'))).toFixed(1)} ms`,
  )
  await node.stop()
}
