// Grows a development chain, and reports whether it keeps its pace: node bench/dev-chain-soak.mjs [blocks]
// Every tenth block holds a signed write. 20,000 blocks take about half an hour.
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { startDevChain } from '../lib/devnet/index.js'
import { Writer } from '../lib/writer/index.js'

const BLOCKS = Number(process.argv[2] ?? 20_000)
const STRIDE = Math.ceil(BLOCKS / 200) * 10
/** How much more processor time a late block may take than an early one. */
const TOLERANCE = 1.5

const directory = mkdtempSync(join(tmpdir(), 'metasave-soak-'))
const options = { directory, port: 0, idleBlockMs: 0 }
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000

async function grow(chain) {
  const writer = await Writer.connect({ rpc: chain.url, account: 'Bob' })
  const costs = []
  for (let made = 0; made < BLOCKS; made += STRIDE) {
    const before = cpuMs()
    for (let block = 0; block < STRIDE; block++) {
      await (block % 10 ? chain.newBlock() : writer.add({ game: 1, key: 'Kills', amount: 1 }))
    }
    costs.push((cpuMs() - before) / STRIDE)
    const megabytes = process.memoryUsage.rss() >> 20
    console.log(`${made + STRIDE} blocks: ${costs.at(-1).toFixed(0)} ms of CPU a block, ${megabytes} MB of memory`)
  }
  await writer.close()
  return costs
}

let chain = await startDevChain(options)
try {
  const costs = await grow(chain)
  await chain.close()
  const before = cpuMs()
  chain = await startDevChain(options)
  const megabytes = statSync(join(directory, 'chain.journal')).size >> 20
  console.log(`Started again on ${megabytes} MB in ${(cpuMs() - before).toFixed(0)} ms of CPU`)
  assert.ok(costs.at(-1) < TOLERANCE * costs[0], 'The chain has slowed down.')
} finally {
  await chain.close()
  rmSync(directory, { recursive: true })
}
