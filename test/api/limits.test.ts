import { once } from 'node:events'
import { request } from 'node:http'
import { getIntrospectionQuery } from 'graphql'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { WebSocket, type ClientOptions } from 'ws'
import { Clients } from '../../src/api/access/clients'
import { apiSettings, limitSettings, resolveLimits } from '../../src/api/settings'
import { log } from '../../src/log'
import { startToy, type ToyOptions, type ToyServer } from './toy'

const until = (check: () => void) => vi.waitFor(check, { timeout: 60_000, interval: 5 })
const times = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join(' ')
const nested = (depth: number) => `{ blobs ${'{ inner '.repeat(depth - 2)} { size } ${'}'.repeat(depth - 2)} }`

let server: ToyServer
beforeAll(async () => void (server = await startToy()))
afterAll(() => server.close())

async function start(options: ToyOptions) {
  const own = await startToy(options)
  onTestFinished(own.close)
  return own
}

async function openSocket({ url }: ToyServer, options?: ClientOptions) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws', options)
  const messages: any[] = []
  socket.on('message', (bytes) => messages.push(JSON.parse(String(bytes))))
  await once(socket, 'open')
  onTestFinished(() => socket.terminate())
  const send = (message: object) => socket.send(JSON.stringify(message))
  send({ type: 'connection_init' })
  await until(() => expect(messages.shift()).toEqual({ type: 'connection_ack' }))
  const subscribe = (id: string, query = 'subscription { ticks { cursor blob { hex } } }') =>
    send({ id, type: 'subscribe', payload: { query } })
  return { socket, messages, send, subscribe }
}

test.each<[string, string, string, object?]>([
  ['depth', 'one level too many', nested(16)],
  ['depth', 'lists that would overflow the parser', `{ echo(keys: ${'['.repeat(9000)}) }`],
  ['depth', 'a deep literal', `{ books(where: ${'{AND: ['.repeat(20)}${']}'.repeat(20)}) { id } }`],
  [
    'depth',
    'a deep variable',
    'query ($w: BookWhereInput) { books(where: $w) { id } }',
    JSON.parse(`{"w":${'{"AND":['.repeat(1000)}${']}'.repeat(1000)}}`),
  ],
  ['depth', 'a fragment that holds itself', '{ blobs { ...A } } fragment A on Blob { inner { ...A } }'],
  ['aliases', 'one too many', `{ ${times(101, (index) => `a${index}: echo`)} }`],
  ['aliases', 'repeats with arguments', `{ ${times(200, () => 'echo(count: 1)')} }`],
  ['aliases', 'the schema many times', `{ ${times(6, (index) => `a${index}: __schema { types { name } }`)} }`],
  ['fields', 'repeats', `{ ${times(1001, () => 'echo')} }`],
  ['fields', 'an unused fragment', `{ echo } fragment A on Query { ${times(1001, () => 'echo')} }`],
  ['tokens', 'a long list', `{ echo(keys: [${times(10_000, () => '"k"')}]) }`],
  ['tokens', 'a long variable', 'query ($k: [Key!]) { echo(keys: $k) }', { k: Array(10_001).fill('k') }],
  ['cost', 'pages in pages', '{ shelves(limit: 1000) { books(limit: 1000) { id } } }'],
  ['cost', 'the same by variables', 'query ($n: Int) { shelves(limit: $n) { books(limit: $n) { id } } }', { n: 1000 }],
  ['page_size', 'first', '{ blobs(first: 5001) { size } }'],
  ['page_size', 'a nested limit', '{ shelves(limit: 1) { books(limit: 5001) { id } } }'],
  ['page_size', 'a connection', '{ booksConnection(orderBy: id_ASC, first: 5001) { totalCount } }'],
  [
    'filter_size',
    'where',
    'query ($ids: [String!]) { books(where: {id_in: $ids}) { id } }',
    { ids: Array(1001).fill('b') },
  ],
  ['response_size', 'many large values', '{ blobs(first: 5000, size: 3000000) { hex } }'],
  ['body_size', 'a long text', `{ echo } #${'x'.repeat(2 ** 20)}`],
])('%s refuses %s', async (limit, _case, query, variables) => {
  const { errors, data } = await server.ask(query, variables)
  expect({ data, errors }).toMatchObject({
    data: undefined,
    errors: [
      { message: expect.stringContaining(`limits.${limit} is `), extensions: { code: 'LIMIT_EXCEEDED', limit } },
    ],
  })
})

test('refuses fragments that double at each level, without spreading them all', async () => {
  const fragments = times(
    12,
    (level) => `fragment F${level} on Blob { a: inner { ...F${level + 1} } inner { ...F${level + 1} } }`,
  )
  const { errors } = await server.ask(`{ blobs { ...F0 } } ${fragments} fragment F12 on Blob { size }`)
  expect(errors).toMatchObject([{ extensions: { code: 'LIMIT_EXCEEDED' } }])
})

test('answers what is just within the limits, and the introspection of tools', async () => {
  const queries = [
    nested(15),
    `{ ${times(100, (index) => `a${index}: echo`)} }`,
    '{ blobs(first: 5000) { hex } }',
    getIntrospectionQuery(),
  ]
  for (const query of queries) expect(Object.keys(await server.ask(query))).toEqual(['data'])
})

test('stops making copies of values once a response is too large', async () => {
  server.toy.viewsMade = 0
  await server.ask(`{ blobs(first: 100, size: 3000000) { ${times(50, (index) => `a${index}: hex`)} } }`)
  expect(server.toy.viewsMade).toBe(6)
})

test('refuses a body that has no stated length once it is too large', async () => {
  const post = request(`${server.url}/graphql`, { method: 'POST', headers: { 'content-type': 'application/json' } })
  post.write(Buffer.alloc(2 ** 20 + 1, ' '))
  const [response] = await once(post, 'response')
  post.destroy()
  expect(response.statusCode).toBe(413)
})

test('closes a socket over a message that is too large, and names the limit', async () => {
  const { socket, subscribe } = await openSocket(server)
  subscribe('1', ' '.repeat(2 ** 20))
  const [code, reason] = await once(socket, 'close')
  expect([code, String(reason)]).toEqual([1009, expect.stringContaining('limits.body_size is 1048576')])
})

test.each<[number, string]>([
  [4400, 'not JSON'],
  [4400, 'null'],
  [4400, '{"type": "subscribe"}'],
  [4429, '{"type": "connection_init"}'],
  [4409, '{"type": "subscribe", "id": "1", "payload": {"query": "{ echo }"}}'],
])('closes with %i over %s', async (expected, text) => {
  const { socket, subscribe } = await openSocket(server)
  subscribe('1')
  socket.send(text)
  expect((await once(socket, 'close'))[0]).toBe(expected)
})

test('holds a socket to its number of subscriptions, and frees a place that is given up', async () => {
  const own = await start({ limits: { subscriptionsPerConnection: 2 } })
  const { messages, send, subscribe } = await openSocket(own)
  for (const id of ['1', '2', '3']) subscribe(id)
  send({ id: '1', type: 'complete' })
  subscribe('4', '{ __typename }')
  await until(() =>
    expect(messages).toMatchObject([
      { id: '3', type: 'error', payload: [{ extensions: { limit: 'subscriptions_per_connection' } }] },
      { id: '4', type: 'next' },
      { id: '4', type: 'complete' },
    ]),
  )
})

test('stops pulling for a subscriber that stops reading, and serves the others', async () => {
  const own = await start({})
  const [stalled, eager] = [await openSocket(own), await openSocket(own)]
  stalled.subscribe('1')
  eager.subscribe('1', 'subscription { ticks { cursor } }')
  const stream = request(`${own.url}/graphql?query=subscription{ticks{blob{hex}}}`, {
    headers: { accept: 'text/event-stream' },
  })
  await once(stream.end(), 'response')
  await until(() => expect(own.toy.subscribers).toBe(3))
  stalled.socket.pause()
  for (let count = 0; count < 100; count++) own.toy.push(250_000)
  await until(() => expect(eager.messages).toHaveLength(100))
  // The kernel's buffers take some megabytes from each.
  expect(own.toy.pulls - 100).toBeLessThan(80)

  stream.on('error', () => {}).destroy()
  stalled.socket.resume()
  await until(() => expect(stalled.messages).toHaveLength(100))
  expect(stalled.messages.map(({ payload }) => Number(payload.data.ticks.cursor))).toEqual([...Array(100).keys()])
})

test('drops those who have not read for longest, once too much waits for them', async () => {
  const warned = vi.spyOn(log, 'warn').mockReturnValue()
  onTestFinished(() => warned.mockRestore())
  // Each answer is 30 MB, more than a kernel's buffers take.
  const own = await start({ limits: { backlogSize: 50_000_000 } })
  const stalled = [await openSocket(own), await openSocket(own)]
  for (const { subscribe, socket } of stalled) {
    subscribe('1')
    socket.pause()
  }
  await until(() => expect(own.toy.subscribers).toBe(2))
  own.toy.push(15_000_000)
  await until(() => expect(own.toy.pulls).toBe(2))
  const ask = async () =>
    (await once(request(`${own.url}/graphql?query={blobs(size:15000000){hex}}`).end(), 'response'))[0]
  // The two share one copy.
  expect(warned).not.toHaveBeenCalled()

  const first = await ask()
  await until(() => expect(own.toy.subscribers).toBe(0))
  const second = await ask()
  await expect(first.toArray()).rejects.toThrow('aborted')
  expect(Buffer.concat(await second.toArray()).length).toBeGreaterThan(30_000_000)
  expect(warned.mock.calls).toEqual([[expect.stringContaining('limits.backlog_size')]])
})

test('limits rate and connections by default only off loopback', () => {
  const resolve = (isLoopback: boolean) => resolveLimits(limitSettings.parse({}), apiSettings.parse({}), isLoopback)
  expect(resolve(true)).toMatchObject({ requestsPerSecond: 0, connectionsPerClient: 0 })
  expect(resolve(false)).toMatchObject({ requestsPerSecond: 200, connectionsPerClient: 500 })
})

test('refills a client’s allowance with time', () => {
  let now = 0
  const clients = new Clients({ requestsPerSecond: 5 } as any, [], () => now)
  const granted = (client: string) => {
    for (let count = 0; ; count++) {
      try {
        clients.spend(client)
      } catch {
        return count
      }
    }
  }
  expect([granted('a'), granted('a'), granted('b')]).toEqual([10, 0, 10])
  now = 600
  expect(granted('a')).toBe(3)
  now = 60_000
  expect(granted('a')).toBe(10)
})

/** Asks until the rate refuses. */
async function exhaust(own: ToyServer, forwardedFor: () => string) {
  for (let count = 0; count < 200; count++) {
    const response = await own.post({ query: '{ echo }' }, { 'x-forwarded-for': forwardedFor() })
    if (response.status !== 200) return response
    await response.text()
  }
}

test('limits the rate, and believes no forwarded address from a stranger', async () => {
  const own = await start({ limits: { requestsPerSecond: 1 } })
  const { messages, subscribe } = await openSocket(own)
  let host = 0
  const refusal = (await exhaust(own, () => `203.0.113.${host++}`))!
  expect([refusal.status, refusal.headers.get('retry-after'), await refusal.json()]).toMatchObject([
    429,
    '1',
    { errors: [{ extensions: { code: 'RATE_LIMITED', limit: 'requests_per_second' } }] },
  ])
  for (let id = 0; id < 20; id++) subscribe(String(id))
  await until(() =>
    expect(messages[0]).toMatchObject({ type: 'error', payload: [{ extensions: { code: 'RATE_LIMITED' } }] }),
  )
  expect((await fetch(`${own.url}/healthz`)).status).toBe(200)
})

test('tells clients apart behind a trusted proxy, by the last hop that is not ours', async () => {
  const own = await start({ limits: { requestsPerSecond: 1 }, api: { trustedProxies: ['127.0.0.1', '10.0.0.0/8'] } })
  let host = 0
  expect(await exhaust(own, () => `203.0.113.${host++}, 10.1.2.3`)).toBeUndefined()
  expect((await exhaust(own, () => `203.0.113.${host++ % 256}, 198.51.100.1:${host}, 10.1.2.3`))?.status).toBe(429)
  expect((await exhaust(own, () => `2001:db8::${host++}`))?.status).toBe(429)
})

test.each([[[]], [['127.0.0.1']]])('limits a client’s connections, with trusted proxies %j', async (trustedProxies) => {
  const own = await start({ limits: { connectionsPerClient: 2 }, api: { trustedProxies } })
  const from = (address: string) => openSocket(own, { headers: { 'x-forwarded-for': address } })
  const [first] = [await from('203.0.113.1'), await from('203.0.113.1')]
  await expect(from('203.0.113.1')).rejects.toThrow('429')
  const refusal = await own.post({ query: '{ echo }' }, { 'x-forwarded-for': '203.0.113.1' })
  expect(await refusal.json()).toMatchObject({ errors: [{ extensions: { limit: 'connections_per_client' } }] })
  expect(
    await from('203.0.113.2').then(
      () => true,
      () => false,
    ),
  ).toBe(trustedProxies.length > 0)
  first.socket.close()
  await until(() => from('203.0.113.1'))
})
