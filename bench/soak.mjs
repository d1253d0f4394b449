// 1,000 clients come and go for ten minutes (or `npm run soak -- MINUTES`) while blocks arrive and fork.
// It exits 1 if a client loses a change, hears one twice, or the server's memory grows.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { ChainBuilder, playerKey } from '../test/support/chain-builder.mjs'
import { launchNode } from './node.mjs'
import { startPostgres } from './postgres.mjs'
import { graphql, median, serveOurs } from './processes.mjs'
import { subscribe } from './subscribe.mjs'

const CLIENTS = 1000
const BLOCK_MS = 500
const MAX_GROWTH = 1.15
const minutes = Number(process.argv[2] ?? 10)
const MESSAGE = 'cursor reset kind changes { player key { hex } value { hex } previous { hex } }'
const STREAM = `subscription ($filter: Filter, $after: Cursor) { feed(filter: $filter, after: $after, snapshot: true) { ${MESSAGE} } }`
const POLL = `query ($filter: Filter, $after: Cursor, $waitMs: Int!) {
  feed(filter: $filter, after: $after, snapshot: true, waitMs: $waitMs) { cursor messages { ${MESSAGE} } }
}`

function buildChain(file) {
  const chain = new ChainBuilder(file)
  const recent = [chain.genesis]
  for (let count = 1; count <= (minutes * 60_000) / BLOCK_MS; count++) {
    if (count % 25 === 0) recent.splice(-2)
    const saves = Array.from({ length: 20 }, (_, index) => ({
      game: 1,
      player: playerKey((count * 20 + index) % CLIENTS),
      key: 'xp',
      value: count,
    }))
    const parent = recent.at(-1)
    const writes = count % 4 ? saves : [...saves, { game: 1, key: 'Kills', add: 1 }]
    recent.push(chain.block(writes, { parent, finalized: Math.max(chain.finalized, parent.height - 3) }))
    if (recent.length > 5) recent.shift()
  }
  return chain.save()
}

const totals = { visits: 0, changes: 0, faults: 0, retries: 0 }
let isOver = false

function retryable(error) {
  if (!error.message.includes('DATABASE_UNAVAILABLE')) throw error
  totals.retries++
}

/** One in five long-polls. The others cut their socket every so often and resume; some start afresh. */
async function runClient(port, index) {
  const filter = { games: [1], anyOf: [{ players: [playerKey(index)] }, { scope: 'WORLD' }] }
  const held = new Map()
  let after
  const apply = ({ cursor, reset, kind, changes }) => {
    if (reset) held.clear()
    for (const { player, key, value, previous } of changes) {
      if (kind !== 'SNAPSHOT' && previous?.hex !== held.get(player + key.hex)) totals.faults++
      if (value) held.set(player + key.hex, value.hex)
      else held.delete(player + key.hex)
      totals.changes++
    }
    after = cursor
  }
  const poll = async (waitMs) => {
    const { feed } = await graphql(port, POLL, { filter, after, waitMs })
    feed.messages.forEach(apply)
    after = feed.cursor
  }
  for (await sleep(index * 20); !isOver; totals.visits++) {
    if (Math.random() < 0.2) after = undefined
    if (index % 5 === 0) await poll(5000).catch(retryable)
    else {
      let isOpen = true
      const opening = subscribe(
        port,
        { query: STREAM, variables: { filter, after } },
        (bytes) => isOpen && apply(JSON.parse(bytes).payload.data.feed),
      )
      await sleep(5000 + Math.random() * 20_000)
      isOpen = false
      void opening.then((socket) => socket.terminate())
    }
    await sleep(Math.random() * 3000)
  }
  await poll(0)
  const { entries } = await graphql(
    port,
    'query ($filter: Filter) { entries(filter: $filter) { entries { player key { hex } value { hex } } } }',
    { filter },
  )
  if (
    entries.entries.length !== held.size ||
    entries.entries.some(({ player, key, value }) => held.get(player + key.hex) !== value.hex)
  )
    totals.faults++
}

const [postgres, scratch] = [await startPostgres(), mkdtempSync(join(tmpdir(), 'metasave-soak-'))]
try {
  const node = await launchNode(buildChain(join(scratch, 'chain.jsonl.gz')), { from: 0 })
  const server = await serveOurs('start', '--rpc', node.url, '--db', await postgres.createDatabase())
  await server.says(/Up to date/)
  const clients = Promise.all(Array.from({ length: CLIENTS }, (_, index) => runClient(server.port, index)))
  const resident = []
  for (const startedAt = performance.now(); !(await node.next()).done; resident.push(server.residentMb())) {
    await sleep(Math.max(0, startedAt + (resident.length + 1) * BLOCK_MS - performance.now()))
  }
  const { best } = await node.heads()
  await graphql(server.port, `{ entries(first: 1, at: {including: "${best.hash}"}) { hasMore } }`)
  isOver = true
  await clients

  const tenths = Array.from({ length: 10 }, (_, part) =>
    median(resident.slice((part * resident.length) / 10, ((part + 1) * resident.length) / 10)),
  )
  // The first part of the run fills caches and compiles code.
  const growth = median(tenths.slice(7)) / median(tenths.slice(2, 5))
  console.log(
    `${totals.visits} visits, ${totals.changes} changes delivered, ${totals.retries} polls tried again, ${totals.faults} faults`,
  )
  console.log(
    `Memory in each tenth of the run, in MB: ${tenths.map(Math.round).join(', ')}. Growth: ${growth.toFixed(2)}×`,
  )
  process.exitCode = totals.faults === 0 && totals.changes > 0 && growth <= MAX_GROWTH ? 0 : 1
} finally {
  await postgres.stop()
  rmSync(scratch, { recursive: true, force: true })
}
process.exit()
