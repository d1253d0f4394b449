// Sends what each limit is there to stop to a server whose heap is capped, and reports its peak memory (Linux only).
// npm run bench:limits -- [DB_URL]
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { Agent } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { CONNECTIONS, costOf, databaseUrl, RATE, settle, SUBSCRIPTIONS } from './limits/capped-server.mjs'
import { askOnSocket, behindProxy, connect, newClient, post, send, subscribe } from './limits/clients.mjs'
import { BEFORE_RUNNING, BODIES, STATUS, times, VALUES, WHILE_RUNNING } from './limits/oversized.mjs'

const AT_ONCE = 5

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

const printRow = (name, outcome, ...figures) =>
  console.log(name.padEnd(50), outcome.padEnd(36), ...figures.map((figure) => String(figure).padStart(9)))
printRow('Sent', 'Refused', 'ms', 'CPU ms', 'server MB', 'PG MB')

async function measure(name, work) {
  let outcome
  const figures = await costOf(async () => (outcome = await work(newClient())))
  printRow(name, outcome, ...figures.map((figure) => Math.round(figure) || '-'))
  await assertServes(newClient())
}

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
