import { request } from 'node:http'
import { connect } from 'node:net'
import { auditServer } from 'graphql-http'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { UserError } from '../../src/errors'
import type { Route } from '../../src/request/route'
import { log } from '../../src/log'
import { startToy, type ToyServer } from './toy'

const until = (check: () => void) => vi.waitFor(check, { timeout: 60_000, interval: 5 })
const routes: Route[] = [
  {
    method: 'GET',
    path: /^\/api\/toys\/(\d+)$/,
    handle: ({ response, parameters }) => void response.end(parameters[0]),
  },
  { method: 'GET', path: '/api/none', handle: () => Promise.reject(new UserError('TOY_NOT_FOUND', 'No toy.')) },
  {
    method: 'POST',
    path: '/api/write',
    isSameOriginOnly: true,
    handle: async (call) => void call.response.end(await call.body()),
  },
]

let server: ToyServer
beforeAll(async () => void (server = await startToy({ routes, api: { hosts: ['studio.example'] } })))
afterAll(() => server.close())

/** `fetch` will not send a `Host` of our choosing. */
const statusOf = (method: string, path: string, headers: Record<string, string>) =>
  new Promise((resolve, reject) =>
    request(server.url + path, { method, headers }, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end(),
  )

test('passes every audit of GraphQL over HTTP', async () => {
  const results = await auditServer({ url: `${server.url}/graphql` })
  expect(results.length).toBeGreaterThan(50)
  expect(results.flatMap((result) => (result.status === 'ok' ? [] : `${result.name}: ${result.reason}`))).toEqual([])
})

test('keeps the code and message of a foreseen error, and hides any other', async () => {
  const logged = vi.spyOn(log, 'error').mockReturnValue()
  onTestFinished(() => logged.mockRestore())
  // Often enough to be interpreted at first and compiled later.
  for (let round = 0; round < 6; round++) {
    expect(await server.ask('{ a: fail(foreseen: true) b: fail(foreseen: false) }')).toEqual({
      data: { a: null, b: null },
      errors: [
        {
          message: 'There is no such toy.',
          locations: [{ line: 1, column: 3 }],
          path: ['a'],
          extensions: { code: 'NO_SUCH_TOY' },
        },
        {
          message: 'The server failed to answer. Its log has the cause.',
          locations: [{ line: 1, column: 27 }],
          path: ['b'],
          extensions: { code: 'INTERNAL_SERVER_ERROR' },
        },
      ],
    })
  }
  expect(logged).toHaveBeenCalledWith(expect.stringContaining('hunter2'))
})

test.each([
  ['BAD_ADDRESS', '{ echo(address: "nobody") }', {}],
  ['BAD_ADDRESS', 'query ($a: Address) { echo(address: $a) }', { a: 'nobody' }],
  ['BAD_GAME_ID', '{ echo(game: 4294967296) }', {}],
  ['BAD_KEY', 'query ($k: [Key!]) { echo(keys: $k) }', { k: [{ hex: '0x1' }] }],
  ['BAD_INPUT', 'query ($c: Int!) { echo(count: $c) }', { c: 'x'.repeat(100_000) }],
  ['BAD_INPUT', 'query ($c: Int) { echo(count: $c) }', { c: null }],
  ['BAD_INPUT', '{ blobs(first: -1) { size } }', {}],
  ['GRAPHQL_VALIDATION_FAILED', 'query A { echo } query B { echo }', {}],
  ['GRAPHQL_VALIDATION_FAILED', '{ ...A } fragment A on Query { ...A }', {}],
  ['NOT_ACCEPTABLE', 'subscription { ticks { cursor } }', {}],
])('%s for %s', async (code, query, variables) => {
  for (let round = 0; round < 8; round++) {
    const { errors } = await server.ask(query, variables)
    expect(errors).toMatchObject([{ extensions: { code } }])
    expect(errors[0].message.length).toBeLessThan(700)
  }
})

test('reads a body with a byte-order mark', async () => {
  const response = await server.post('\ufeff{"query": "{ __typename }", "operationName": "", "variables": null}')
  expect(await response.json()).toEqual({ data: { __typename: 'Query' } })
})

test('aborts a resolver’s signal when its client goes', async () => {
  const client = new AbortController()
  const answer = server.post({ query: '{ wait }' }, {}, client.signal).catch(() => 'gone')
  await until(() => expect(server.toy.waiting).toBe(1))
  client.abort()
  await until(() => expect(server.toy.waiting).toBe(0))
  expect(await answer).toBe('gone')
})

test('aborts those of requests that were pipelined too', async () => {
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1')
  socket.write('GET /graphql?query=%7Bwait%7D HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(3))
  await until(() => expect(server.toy.waiting).toBe(3))
  socket.destroy()
  await until(() => expect(server.toy.waiting).toBe(0))
})

test('cuts a long poll short when it stops', async () => {
  const stopping = await startToy()
  const answer = stopping.ask('{ wait }')
  await until(() => expect(stopping.toy.waiting).toBe(1))
  await stopping.close()
  expect((await answer).errors).toMatchObject([{ extensions: { code: 'SHUTTING_DOWN' } }])
})

test('resumes an EventSource from its last event', async () => {
  const own = await startToy()
  onTestFinished(own.close)
  for (const next of [1, 1, null]) own.toy.push(next)
  const query = encodeURIComponent('subscription { ticks { cursor } }')
  const response = await fetch(`${own.url}/graphql?query=${query}`, {
    headers: { accept: 'text/event-stream', 'last-event-id': '0' },
  })
  expect(await response.text()).toBe(
    ':\n\nevent: next\nid: 1\ndata: {"data":{"ticks":{"cursor":"1"}}}\n\nevent: complete\ndata:\n\n',
  )
})

test('tells of health, readiness and metrics', async () => {
  const get = async (path: string) =>
    fetch(server.url + path).then(async (response) => [response.status, await response.text()])
  expect([await get('/healthz'), await get('/readyz')]).toEqual([
    [200, 'ok\n'],
    [200, 'ok\n'],
  ])
  server.toy.unready = '40 blocks behind'
  expect([await get('/healthz'), await get('/readyz')]).toEqual([
    [200, 'ok\n'],
    [503, '40 blocks behind\n'],
  ])
  await server.ask('{ blobs { size } }')
  expect((await get('/metrics'))[1]).toMatch(/^metasave_api_request_seconds_count\{field="blobs"\} [1-9]/m)
})

test('serves routes, with errors as JSON', async () => {
  expect(await (await fetch(`${server.url}/api/toys/7?x=1`)).text()).toBe('7')
  expect(await (await fetch(`${server.url}/api/write`, { method: 'POST', body: 'hello' })).text()).toBe('hello')
  for (const [path, status, code] of [
    ['/api/none', 404, 'TOY_NOT_FOUND'],
    ['/api/nowhere', 404, 'NOT_FOUND'],
    ['/api/write', 405, 'METHOD_NOT_ALLOWED'],
  ]) {
    const response = await fetch(server.url + path)
    expect([response.status, await response.json()]).toMatchObject([status, { errors: [{ extensions: { code } }] }])
  }
})

test.each([
  ['/api/toys/7', 'GET, HEAD'],
  ['/healthz', 'GET, HEAD'],
  ['/api/write', 'POST'],
  ['/graphql?query={__typename}', 'GET, POST'],
])('a 405 of %s names the methods that work there', async (path, allowed) => {
  for (const method of ['GET', 'HEAD', 'POST', 'PUT', 'DELETE']) {
    const body = method === 'POST' ? '{"query":"{__typename}"}' : undefined
    const { status, headers } = await fetch(server.url + path, {
      method,
      body,
      headers: { 'content-type': 'application/json' },
    })
    expect([status, headers.get('allow')], method).toEqual(allowed.includes(method) ? [200, null] : [405, allowed])
  }
})

test('keeps other sites from a route for its own pages', async () => {
  const write = (headers: Record<string, string>) => statusOf('POST', '/api/write', headers)
  expect(await write({})).toBe(200)
  expect(await write({ origin: server.url, 'sec-fetch-site': 'same-origin' })).toBe(200)
  expect(await write({ host: 'localhost:4350', origin: 'http://localhost:4350' })).toBe(200)
  expect(await write({ host: 'studio.example', origin: 'https://studio.example' })).toBe(200)
  expect(await write({ origin: 'https://other.example' })).toBe(403)
  expect(await write({ origin: 'null' })).toBe(403)
  expect(await write({ origin: 'http://127.0.0.1:1' })).toBe(403)
  expect(await write({ 'sec-fetch-site': 'cross-site' })).toBe(403)
  expect(await write({ host: 'rebound.example:4350', origin: 'http://rebound.example:4350' })).toBe(403)
  expect(await statusOf('OPTIONS', '/api/write', { origin: 'https://other.example' })).toBe(403)
})

test('lets any site read, or only those that are named', async () => {
  const origin = 'https://game.example'
  const preflight = await fetch(`${server.url}/graphql`, {
    method: 'OPTIONS',
    headers: { origin, 'access-control-request-headers': 'content-type,x-api-key' },
  })
  expect(Object.fromEntries(preflight.headers)).toMatchObject({
    'access-control-allow-origin': '*',
    'access-control-allow-headers': 'content-type,x-api-key',
  })

  const closed = await startToy({ api: { origins: ['https://Game.example/'] } })
  onTestFinished(closed.close)
  const from = (origin: string) => closed.post({ query: '{ echo }' }, { origin })
  expect((await from(origin)).headers.get('access-control-allow-origin')).toBe(origin)
  expect([(await from(closed.url)).status, (await from('https://other.example')).status]).toEqual([200, 403])
})

test('asks for an API key everywhere but on the probes', async () => {
  const locked = await startToy({ routes, api: { keys: ['open sesame'] } })
  onTestFinished(locked.close)
  const statuses = (paths: string[], headers = {}) =>
    Promise.all(paths.map(async (path) => (await fetch(locked.url + path, { headers })).status))
  const guarded = ['/graphql?query={echo}', '/metrics', '/api/toys/1']
  expect(await statuses([...guarded, '/healthz', '/readyz'])).toEqual([401, 401, 401, 200, 200])
  expect(await statuses(guarded, { 'x-api-key': 'open' })).toEqual([401, 401, 401])
  expect(await statuses(guarded, { 'x-api-key': 'open sesame' })).toEqual([200, 200, 200])
  expect(await statuses(guarded, { authorization: 'Bearer open sesame' })).toEqual([200, 200, 200])
  expect(await statuses(['/graphql?query={echo}&apiKey=open+sesame'])).toEqual([200])
})

test('names a port that is in use', async () => {
  await expect(startToy({ port: server.port })).rejects.toMatchObject({
    code: 'PORT_IN_USE',
    message: expect.stringContaining(`Port ${server.port} on 127.0.0.1 is in use`),
  })
})
