import { statSync } from 'node:fs'
import { join } from 'node:path'
import { Writer } from 'metasave-indexer'
import { Metasave } from 'metasave-indexer/client'
import { WebSocket } from 'ws'
import { startDevChain } from '../lib/devnet/index.js'
import { launchOurs, median, quantile } from './processes.mjs'
import { SCALE } from './scale.mjs'

const WRITES = 100
const PLACE = { game: 0, key: 'Latency' }

/** Under `metasave dev`. The clock starts before a write is signed, and stops when a subscriber has the change. */
export async function devWrite(bench) {
  const dev = launchOurs('dev', '--no-demo', '--data', join(bench.scratch, 'dev'), '--port', '0', '--rpc-port', '0')
  const [[, url], [, rpc]] = [await dev.says(/Explorer +(\S+)\s/), await dev.says(/Chain +(ws:\S+)\s/)]
  const writer = await Writer.connect({ rpc, account: 'Alice' })
  const view = new Metasave({ url, WebSocket }).live({ games: [PLACE.game], keys: [PLACE.key] })
  const times = []
  try {
    await view.ready
    for (let value = 0; value < WRITES; value++) {
      let stop
      const heard = new Promise((resolve) => {
        stop = view.onChange((update) => update.value?.int32 === value && resolve(performance.now()))
      })
      const startedAt = performance.now()
      await writer.set({ ...PLACE, value })
      times.push((await heard) - startedAt)
      stop()
    }
  } finally {
    await Promise.all([view.close(), writer.close()])
    await dev.stop()
  }
  bench.bound('From a write on the development chain to a subscriber', 'ms', median(times), 1000)
  bench.note(
    'Its p95, and the slowest',
    [0.95, 1].map((share) => `${Math.round(quantile(times, share))} ms`).join(', '),
  )
}

const STRIDES = 20
const STRIDE = Math.ceil(100 * SCALE) * 10
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000

/** Gives the processor time of a block in each stride. Every tenth block holds a signed write. */
async function grow(chain) {
  const writer = await Writer.connect({ rpc: chain.url, account: 'Bob' })
  const costs = []
  try {
    while (costs.length < STRIDES) {
      const before = cpuMs()
      for (let block = 0; block < STRIDE; block++)
        await (block % 10 ? chain.newBlock() : writer.add({ game: 1, key: 'Kills', amount: 1 }))
      costs.push((cpuMs() - before) / STRIDE)
    }
  } finally {
    await writer.close()
  }
  return costs
}

/** Whether a development chain keeps its pace as it grows. */
export async function devGrowth(bench) {
  const options = { directory: join(bench.scratch, 'dev-growth'), port: 0, idleBlockMs: 0 }
  const chain = await startDevChain(options)
  const costs = await grow(chain).finally(() => chain.close())
  const blocks = (STRIDES * STRIDE).toLocaleString('en-US')
  bench.note(`Processor time of a block, over ${blocks} blocks`, `${costs.map(Math.round).join(', ')} ms`)
  bench.bound('The last twentieth, beside the first', '×', costs.at(-1) / costs[0], 1.5)
  bench.note('Memory at the end', `${Math.round(process.memoryUsage.rss() / 2 ** 20)} MB`)

  const before = cpuMs()
  const again = await startDevChain(options)
  const megabytes = statSync(join(options.directory, 'chain.journal')).size / 2 ** 20
  bench.note('Starting it again', `${Math.round(cpuMs() - before)} ms of processor time, on ${megabytes.toFixed(1)} MB`)
  await again.close()
}
