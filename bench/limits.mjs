// Sends what each limit is there to stop to a server whose heap is capped, and reports its peak memory (Linux only).
// node bench/limits.mjs ../shared/chains/large.jsonl.gz [DB_URL]
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { Agent, request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { WebSocket } from 'ws'

const HEAP_MB = 256
const AT_ONCE = 5
// The defaults of a public server. On loopback the first two have to be set.
const [CONNECTIONS, RATE, SUBSCRIPTIONS] = [500, 200, 100]
const PROXY = '127.0.1.1'
const [recording, databaseUrl] = process.argv.slice(2)
assert(recording, 'Name a recording with large values.')

const folder = mkdtempSync(join(tmpdir(), 'metasave-limits-'))
const config = join(folder, 'metasave.toml')
writeFileSync(
  config,
  `api.trusted_proxies = "${PROXY}"\n[limits]\nconnections_per_client = ${CONNECTIONS}\nrequests_per_second = ${RATE}`,
)
const store = databaseUrl ? ['--db', databaseUrl] : ['--data', folder]
const flags = ['--replay', recording, '--port', '0', '--config', config, ...store]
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

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const aliased = (count, field) => times(count, (index) => `a${index}: ${field}`).join(' ')
const STATUS = { query: '{ status { chain } }' }

/** Each trial is a client of its own, at another loopback address, so that none inherits a spent allowance. */
let clients = 1
const newClient = () => ({ localAddress: `127.0.0.${++clients}` })
const behindProxy = () => ({ localAddress: PROXY, headers: { 'x-forwarded-for': newClient().localAddress } })

function send(body, client) {
  const headers = { 'content-type': 'application/json', ...client.headers }
  return request(url, { method: 'POST', ...client, headers })
    .on('error', () => {})
    .end(typeof body === 'string' ? body : JSON.stringify(body))
}

async function post(body, client) {
  const [response] = await once(send(body, client), 'response')
  return { status: response.statusCode, ...(await json(response)) }
}

/** Gives an open socket, or the answer that refused it. */
function connect(client) {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws', client).on('error', reject)
    socket.on('open', () => socket.send('{"type": "connection_init"}', () => resolve(socket)))
    socket.on('unexpected-response', async (_, response) => resolve(await json(response)))
  })
}

const subscribe = (socket, id, payload) => socket.send(JSON.stringify({ id: String(id), type: 'subscribe', payload }))

/** Sends the operations on one socket, and gives the first answer to each. */
async function askOnSocket(payloads, client) {
  const socket = await connect(client)
  const answers = new Map()
  payloads.forEach((payload, id) => subscribe(socket, id, payload))
  await new Promise((resolve) =>
    socket.on('message', (text) => {
      const { id, type, payload } = JSON.parse(text)
      if (payload && !answers.has(id)) answers.set(id, type === 'error' ? { errors: payload } : payload)
      if (answers.size === payloads.length) resolve()
    }),
  )
  socket.terminate()
  return [...answers.values()]
}

function assertRefused({ errors }, limit) {
  const { message = 'It was answered.', extensions } = errors?.[0] ?? {}
  assert.match(message, new RegExp(`limits\\.${limit} is \\d`))
  assert.equal(extensions.code, /per_client|per_second/.test(limit) ? 'RATE_LIMITED' : 'LIMIT_EXCEEDED')
}

/** Checks that all past the first `least` to `most` were refused. */
function countRefusals(answers, limit, least, most = least) {
  const refusals = answers.filter(({ errors }) => errors)
  const served = answers.length - refusals.length
  for (const refusal of refusals) assertRefused(refusal, limit)
  assert(refusals.length > 0 && served >= least && served <= most, `${served} of ${answers.length} were served.`)
  return `${refusals.length} by ${limit}`
}

const assertServes = async (client) => assert((await post(STATUS, client)).data, 'Another client gets no answer.')
const proc = (file) => `/proc/${server.pid}/${file}`
const megabytes = (pid, field) => new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`))[1] / 1024
const cpuMs = () =>
  readFileSync(proc('stat'), 'utf8')
    .split(' ')
    .slice(13, 15)
    .reduce((sum, ticks) => sum + ticks * 10, 0)

/** The private memory of the database's sessions together, where PostgreSQL runs on this machine. */
let sessionsPeakMb = 0
async function watchSessions() {
  const database = new pg.Client(databaseUrl)
  await database.connect()
  for (; ; await sleep(100)) {
    const { rows } = await database.query('select pid from pg_stat_activity where datname = current_database()')
    try {
      const total = rows.reduce((sum, { pid }) => sum + megabytes(pid, 'RssAnon'), 0)
      sessionsPeakMb = Math.max(sessionsPeakMb, total)
    } catch {
      // A session has just ended.
    }
  }
}
if (databaseUrl) void watchSessions()

const printRow = (name, outcome, ...figures) =>
  console.log(name.padEnd(50), outcome.padEnd(36), ...figures.map((figure) => String(figure).padStart(9)))
printRow('Sent', 'Refused', 'ms', 'CPU ms', 'server MB', 'PG MB')

async function measure(name, work) {
  writeFileSync(proc('clear_refs'), '5')
  sessionsPeakMb = 0
  const [startedAt, cpuBefore] = [performance.now(), cpuMs()]
  const outcome = await work(newClient())
  const figures = [performance.now() - startedAt, cpuMs() - cpuBefore, megabytes(server.pid, 'VmHWM'), sessionsPeakMb]
  printRow(name, outcome, ...figures.map((figure) => Math.round(figure) || '-'))
  await assertServes(newClient())
}

const VALUES = 'key { hex } value { hex base64 text }'
const nested = (depth, opening, core) => `${opening.repeat(depth)} ${core} ${'}}'.repeat(depth)}`
const BEFORE_RUNNING = [
  ['tokens', 'a list of 100,000 keys', `{ world(game: 0, keys: [${'"k" '.repeat(1e5)}]) { game } }`],
  ['depth', 'a cycle of entities', `{ games ${nested(50, '{ keys { game ', '{ id }')} }`],
  ['depth', 'a filter 100 deep', `{ games(where: ${nested(50, '{keys_some: {game: ', '{}')}) { id } }`],
  ['fields', 'one field 9,000 times', `{ status { ${'chain '.repeat(9000)} } }`],
  ['aliases', '400 aliases', `{ ${aliased(400, 'status { chain }')} }`],
  ['cost', 'pages in pages', '{ games(limit: 5000) { keys(limit: 5000) { key } } }'],
  ['cost', 'three lists deep with no limit', `{ games ${nested(3, '{ keys { game ', '{ id }')} }`],
  ['page_size', 'a page of a billion', '{ history(first: 1000000000) { hasMore } }'],
  ['page_size', 'a generated list of a billion', '{ entryChanges(limit: 1000000000) { id } }'],
  ['page_size', 'a connection of a billion', '{ gamesConnection(orderBy: id_ASC, first: 1000000000) { totalCount } }'],
  ['filter_size', '5,000 games', `{ history(filter: {games: [${times(5000, String)}]}) { hasMore } }`],
  ['filter_size', '5,000 values in a `where`', `{ events(where: {height_in: [${times(5000, String)}]}) { id } }`],
]
const WHILE_RUNNING = [
  ['page_size', 'a long generated list with no limit', '{ events { id } }'],
  ['response_size', 'large values under 99 aliases', `{ entries { entries { value { ${aliased(99, 'hex')} } } } }`],
  ['response_size', 'large values in 20 pages', `{ ${aliased(20, `entries { entries { ${VALUES} } }`)} }`],
  ['response_size', 'the same through a generated list', `{ entryChanges(limit: 2000) { ${aliased(99, 'value')} } }`],
  ['response_size', 'large values in 99 generated lists', `{ ${aliased(99, 'entryChanges(limit: 20) { value }')} }`],
  ['response_size', 'lists in lists with no limit', '{ games { keys { game { keys { id key } } } } }'],
  [
    'response_size',
    '20 of those side by side',
    `{ gameById(id: "0") { ${aliased(20, 'keys { game { keys { key } } }')} } }`,
  ],
  [
    'statement_ms',
    'a filter of lists in lists',
    `{ games(where: ${nested(4, '{keys_every: {game: ', '{number_gte: 0}')}) { id } }`,
  ],
]
const BODIES = [
  ['body_size', 'a body of 20 MB', ' '.repeat(20e6)],
  ['body_size', 'the same with no length', ' '.repeat(20e6), { 'transfer-encoding': 'chunked' }],
  ['tokens', 'a variable of 300,000 objects', { ...STATUS, variables: { a: times(3e5, () => ({})) } }],
  [
    'depth',
    'JSON nested 400,000 deep',
    `{"query": "${STATUS.query}", "variables": {"a": ${'['.repeat(4e5)}${']'.repeat(4e5)}}}`,
  ],
]

async function refuseAll(limit, name, body, headers) {
  // The embedded database restarts to end a statement, and those that wait behind it fail for that reason.
  const count = limit === 'statement_ms' && !databaseUrl ? 1 : AT_ONCE
  await measure(`${count} × ${name}`, async (client) => {
    const answers = await Promise.all(times(count, () => post(body, { ...client, headers })))
    return countRefusals(answers, limit, 0)
  })
}

for (const trial of BODIES) await refuseAll(...trial)
for (const [limit, name, query] of BEFORE_RUNNING) await refuseAll(limit, name, { query })

await measure('the same queries on a socket, and as events', async (client) => {
  for (const [limit, , query] of BEFORE_RUNNING) {
    countRefusals(await askOnSocket([{ query }], client), limit, 0)
    const [response] = await once(send({ query }, { ...client, headers: { accept: 'text/event-stream' } }), 'response')
    assertRefused(JSON.parse(/^data: (.*)/m.exec((await response.toArray()).join(''))[1]), limit)
  }
  return 'each by its limit'
})

await measure(`${AT_ONCE} × a socket's message of 20 MB`, async (client) => {
  const closes = times(AT_ONCE, async () => {
    const socket = await connect(client)
    socket.send(' '.repeat(20e6))
    assert.match((await once(socket, 'close')).join(' '), /^1009 LIMIT_EXCEEDED.*limits\.body_size is \d/)
  })
  return `${(await Promise.all(closes)).length} by body_size`
})

for (const query of ['subscription { feed { kind } }', 'subscription { games(limit: 1) { id } }']) {
  await measure(`300 × ${query}`, async (client) => {
    const answers = await askOnSocket(
      times(300, () => ({ query })),
      client,
    )
    return countRefusals(answers, 'subscriptions_per_connection', SUBSCRIPTIONS)
  })
}

for (const [whose, makeClient] of [
  ['one address', newClient],
  ['one client of a proxy', behindProxy],
]) {
  await measure(`5,000 requests from ${whose}`, async () => {
    const client = { ...makeClient(), agent: new Agent({ keepAlive: true, maxSockets: 50 }) }
    const startedAt = performance.now()
    const answers = await Promise.all(times(5000, () => post(STATUS, client)))
    const seconds = (performance.now() - startedAt) / 1000
    client.agent.destroy()
    await assertServes(makeClient())
    assert(answers.every(({ errors, status }) => status === (errors ? 429 : 200)))
    return countRefusals(answers, 'requests_per_second', 2 * RATE, (2 + seconds) * RATE)
  })

  await measure(`1,000 sockets from ${whose}`, async () => {
    const client = makeClient()
    const sockets = []
    // Slower than the rate, so that this limit is the one that they meet.
    for (; sockets.length < 1000; await sleep(600))
      sockets.push(...(await Promise.all(times(100, () => connect(client)))))
    await assertServes(makeClient())
    for (const socket of sockets) socket.terminate?.()
    return countRefusals(sockets, 'connections_per_client', CONNECTIONS)
  })
}

await measure('5,000 queries on one socket', async (client) => {
  // A query that is refused anyway ends at once, and so takes none of the socket's places.
  const answers = await askOnSocket(
    times(5000, () => ({ query: '{' })),
    client,
  )
  const refusals = answers.filter(({ errors }) => errors[0].extensions.code !== 'GRAPHQL_PARSE_FAILED')
  assert(refusals.length <= 5000 - (2 * RATE - 1))
  return countRefusals(refusals, 'requests_per_second', 0)
})

for (const [limit, name, query] of WHILE_RUNNING) await refuseAll(limit, name, { query })

/** Waits until the server has done what it can for clients that do not read. */
async function settle() {
  for (let before = -Infinity; cpuMs() - before > 30; await sleep(2000)) before = cpuMs()
}

async function stall(subscriptions, client) {
  const socket = await connect(client)
  socket.pause()
  const query = 'subscription { feed(fromHeight: 0) { changes { value { hex } previous { hex } } } }'
  for (let id = 0; id < subscriptions; id++) subscribe(socket, id, { query })
  return socket
}

const neverRead = (client) =>
  send({ query: `{ entries { entries { ${VALUES} } } }` }, client).on('response', (response) =>
    response.on('error', () => {}),
  )

for (const [name, open] of [
  ['100 sockets that never read', (client) => times(100, () => stall(1, client))],
  ['200 subscriptions on a socket that never reads', (client) => [stall(200, client)]],
  ['100 large answers that are never read', (client) => times(100, () => neverRead(client))],
]) {
  await measure(name, async (client) => {
    const connections = await Promise.all(open(client))
    await settle()
    for (const connection of connections) (connection.terminate ?? connection.destroy).call(connection)
    return 'held or dropped'
  })
}
process.exit()
