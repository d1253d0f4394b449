// The time from a write to a subscriber under `metasave dev`: node bench/write-latency.mjs [writes]
// The clock starts before the write is signed, and stops when a subscriber in this process has the change.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { Writer } from 'metasave-indexer'
import { Metasave } from 'metasave-indexer/client'
import { WebSocket } from 'ws'

const WRITES = Number(process.argv[2] ?? 100)
const TARGET_MS = 1000
const PLACE = { game: 0, key: 'Latency' }

const data = mkdtempSync(join(tmpdir(), 'metasave-latency-'))
const main = fileURLToPath(new URL('../lib/cli/main.js', import.meta.url))
const flags = ['--no-demo', '--data', data, '--port', '0', '--rpc-port', '0']
const dev = spawn(process.execPath, [main, 'dev', ...flags], { stdio: ['ignore', 'pipe', 'inherit'] })
const exited = once(dev, 'exit')

async function urls() {
  let api
  for await (const line of createInterface({ input: dev.stdout })) {
    const [label, url] = line.trim().split(/\s+/)
    if (label === 'Explorer') api = url
    if (label === 'Chain') return { api, rpc: url }
  }
  throw new Error('metasave dev did not start.')
}

async function measure({ api, rpc }) {
  const writer = await Writer.connect({ rpc, account: 'Alice' })
  const view = new Metasave({ url: api, WebSocket }).live({ games: [PLACE.game], keys: [PLACE.key] })
  await view.ready
  const times = []
  for (let value = 0; value < WRITES; value++) {
    let stop
    const heard = new Promise((resolve) => {
      stop = view.onChange((update) => update.value?.int32 === value && resolve(performance.now()))
    })
    const start = performance.now()
    await writer.set({ ...PLACE, value })
    times.push((await heard) - start)
    stop()
  }
  await Promise.all([view.close(), writer.close()])
  return times.sort((a, b) => a - b)
}

try {
  const times = await measure(await urls())
  const [median, p95, slowest] = [0.5, 0.95, 1].map((share) => Math.round(times[Math.ceil(share * WRITES) - 1]))
  console.log(
    `Write to subscriber, ${WRITES} writes: median ${median} ms, 95th percentile ${p95} ms, slowest ${slowest} ms`,
  )
  if (median >= TARGET_MS) {
    console.error(`The median misses its target of ${TARGET_MS} ms.`)
    process.exitCode = 1
  }
} finally {
  dev.kill()
  await exited
  rmSync(data, { recursive: true })
}
