// Sends what each limit is there to stop to a server whose heap is capped, and reports its peak memory (Linux only).
// node bench/limits.mjs ../shared/chains/large.jsonl.gz [DB_URL]
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { WebSocket } from 'ws'

const HEAP_MB = 256
const AT_ONCE = 5
const [recording, databaseUrl] = process.argv.slice(2)
assert(recording, 'Name a recording with large values.')

const folder = mkdtempSync(join(tmpdir(), 'metasave-limits-'))
const flags = ['--replay', recording, '--port', '0', ...(databaseUrl ? ['--db', databaseUrl] : ['--data', folder])]
const server = spawn(process.execPath, [`--max-old-space-size=${HEAP_MB}`, 'lib/cli/main.js', 'start', ...flags])
process.on('exit', () => {
  server.kill('SIGKILL')
  rmSync(folder, { recursive: true, force: true })
})
server.on('exit', (code, signal) => assert.fail(`The server ended (${code ?? signal}).`))
let url
await new Promise((resolve) =>
  createInterface(server.stderr).on('line', (line) => {
    url ??= /http\S+\/graphql/.exec(line)?.[0]
    if (/recording has ended/.test(line)) resolve()
    if (/error|FATAL/.test(line)) console.error(line)
  }),
)

const times = (count, text) => Array.from({ length: count }, (_, index) => text(index))
const aliased = (count, field) => times(count, (index) => `a${index}: ${field}`).join(' ')
const headers = { 'content-type': 'application/json' }
const post = (body) =>
  fetch(url, { method: 'POST', headers, body: typeof body === 'string' ? body : JSON.stringify(body) })
const proc = (file) => `/proc/${server.pid}/${file}`
const cpuMs = () =>
  readFileSync(proc('stat'), 'utf8')
    .split(' ')
    .slice(13, 15)
    .reduce((sum, ticks) => sum + ticks * 10, 0)

async function measure(name, work) {
  writeFileSync(proc('clear_refs'), '5')
  const before = cpuMs()
  const outcome = await work()
  const peak = Math.round(/VmHWM:\s+(\d+)/.exec(readFileSync(proc('status'), 'utf8'))[1] / 1024)
  console.log(
    `${name.padEnd(44)} ${outcome.padEnd(28)} ${`${cpuMs() - before} ms CPU`.padStart(13)} ${peak} MB at peak`,
  )
  assert((await (await post({ query: '{ status { chain } }' })).json()).data, 'The server no longer answers.')
}

const VALUES = 'key { hex } value { hex base64 text }'
const REFUSED = [
  ['body_size', 'a body of 20 MB', ' '.repeat(20e6)],
  ['tokens', 'a list of 100,000 keys', { query: `{ world(game: 0, keys: [${'"k" '.repeat(1e5)}]) { game } }` }],
  [
    'tokens',
    'a variable of 300,000 objects',
    { query: '{ status { chain } }', variables: { a: times(3e5, () => ({})) } },
  ],
  [
    'depth',
    'JSON nested 400,000 deep',
    `{"query": "{ status { chain } }", "variables": {"a": ${'['.repeat(4e5)}${']'.repeat(4e5)}}}`,
  ],
  ['depth', 'a cycle of entities', { query: `{ games ${'{ keys { game '.repeat(50)} { id } ${'}}'.repeat(50)} }` }],
  ['fields', 'one field 9,000 times', { query: `{ status { ${'chain '.repeat(9000)} } }` }],
  ['aliases', '400 aliases', { query: `{ ${aliased(400, 'status { chain }')} }` }],
  ['cost', 'pages in pages', { query: '{ games(limit: 5000) { keys(limit: 5000) { key } } }' }],
  ['page_size', 'a page of a billion', { query: '{ history(first: 1000000000) { hasMore } }' }],
  ['page_size', 'a generated list of a billion', { query: '{ entryChanges(limit: 1000000000) { id } }' }],
  ['filter_size', '5,000 games', { query: `{ history(filter: {games: [${times(5000, String)}]}) { hasMore } }` }],
  [
    'response_size',
    'large values under 99 aliases',
    { query: `{ entries { entries { value { ${aliased(99, 'hex')} } } } }` },
  ],
  ['response_size', 'large values in 20 pages', { query: `{ ${aliased(20, `entries { entries { ${VALUES} } }`)} }` }],
  [
    'response_size',
    'the same through a generated list',
    { query: `{ entryChanges(limit: 2000) { ${aliased(99, 'value')} } }` },
  ],
  [
    'statement_ms',
    'lists in lists with no limit',
    {
      query: '{ games { keys { game { keys { id } } } } }',
    },
  ],
  [
    'response_size',
    'large values in 99 generated lists',
    { query: `{ ${aliased(99, 'entryChanges(limit: 20) { value }')} }` },
  ],
]
for (const [limit, name, body] of REFUSED) {
  await measure(`${AT_ONCE} × ${name}`, async () => {
    for (const { errors } of await Promise.all(times(AT_ONCE, async () => (await post(body)).json())))
      assert.match(errors?.[0].message ?? 'It was answered.', new RegExp(`limits\\.${limit}`))
    return `refused by ${limit}`
  })
}

/** Waits until the server has done what it can for clients that do not read. */
async function settle() {
  for (let before = -Infinity; cpuMs() - before > 30; await sleep(2000)) before = cpuMs()
}

async function stall(subscriptions) {
  const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws').on('error', () => {})
  await once(socket, 'open')
  socket.pause()
  socket.send('{"type": "connection_init"}')
  const payload = { query: 'subscription { feed(fromHeight: 0) { changes { value { hex } previous { hex } } } }' }
  for (let id = 0; id < subscriptions; id++) socket.send(JSON.stringify({ id: String(id), type: 'subscribe', payload }))
  return socket
}

for (const [name, open] of [
  ['100 sockets that never read', () => times(100, () => stall(1))],
  ['200 subscriptions on a socket that never reads', () => [stall(200)]],
  [
    '100 large answers that are never read',
    () =>
      times(100, () => {
        const asking = request(url, { method: 'POST', headers }, (response) => response.on('error', () => {})).on(
          'error',
          () => {},
        )
        return asking.end(JSON.stringify({ query: `{ entries { entries { ${VALUES} } } }` }))
      }),
  ],
]) {
  await measure(name, async () => {
    const clients = await Promise.all(open())
    await settle()
    for (const client of clients) (client.terminate ?? client.destroy).call(client)
    return 'held or dropped'
  })
}
process.exit()
