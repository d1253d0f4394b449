// Verified reads against servers and nodes that the tests play. verified-suite.ts has them on a real service.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { blake2AsU8a, encodeAddress, keccakAsU8a, xxhashAsU8a } from '@polkadot/util-crypto'
import fc from 'fast-check'
import { Bytes, type ClientOptions, type Condition } from 'metasave-indexer/client'
import { VerifiedMetasave, type Trust, type VerifiedOptions } from 'metasave-indexer/client/verified'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import WebSocket, { WebSocketServer } from 'ws'
import { blake2b } from '../../sdk/typescript/src/blake2b'
import { keccak256 } from '../../sdk/typescript/src/verified/keccak'
import { xxhash64 } from '../../sdk/typescript/src/verified/xxhash'
import { eventually } from '../support/client'
import { blockOf, place, proofVectors, type Place, type Proof } from './proof-vectors'

const VECTORS = join(__dirname, '../../sdk/proof-vectors.json')
const SERVER = 'http://server.test'
const ANN = `0x${'a1'.repeat(32)}`
const GOAL: Condition = { game: 9, key: 'level', is: 'GTE', int32: 3 }
const block = blockOf()

function answering(prove: (place: Place) => unknown): typeof fetch {
  return async (url, init) => {
    if (!String(url).startsWith(SERVER)) return fetch(url, init)
    const fields = String(JSON.parse(String(init!.body)).query).matchAll(
      /(\w+):proof\(game:(\d+)(?:,player:"(\w+)")?,route:(\w+)/g,
    )
    const data = [...fields].map(([, alias, game, player, route]) => [
      alias,
      prove(place(player ?? null, route as Place['route'], Number(game))),
    ])
    return Response.json({ data: Object.fromEntries(data) })
  }
}

const reader = (options: Partial<VerifiedOptions> = {}, client: Partial<ClientOptions> = {}) =>
  new VerifiedMetasave(
    { url: SERVER, fetch: answering(block.prove), ...client },
    { trust: () => block.hash, maxAgeMs: Infinity, ...options },
  )
const checkWith = (prove: (place: Place) => unknown) => reader({}, { fetch: answering(prove) }).check(ANN, [GOAL])
const failure = (code: string, isTransient: boolean, message = '') => ({
  name: 'MetasaveError',
  code,
  isTransient,
  message: expect.stringContaining(message),
})

async function listen(listener?: RequestListener) {
  const server = createServer(listener)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
}

describe('the shared vectors', () => {
  test('are what their maker writes', () => expect(proofVectors()).toMatchFileSnapshot(VECTORS))

  const { cases, proofs } = JSON.parse(readFileSync(VECTORS, 'utf8'))
  test.each<any>(cases)('$name', async ({ trusted, now, options, request, answers, result, error }) => {
    const clock = vi.spyOn(Date, 'now').mockReturnValue(now)
    onTestFinished(() => clock.mockRestore())
    const asked: Place[] = []
    const fetch = answering((wanted) => {
      asked.push(wanted)
      const isWanted = ({ game, player, route }: Place) =>
        game === wanted.game && player === wanted.player && route === wanted.route
      return proofs[answers.find(isWanted).proof]
    })
    const maxAgeMs = options.maxAgeMs === null ? Infinity : options.maxAgeMs
    const verified = reader({ ...options, maxAgeMs, trust: () => trusted }, { fetch })
    const { method, player, game, route, keys, conditions } = request
    const reading =
      method === 'check'
        ? verified.check(player, conditions)
        : method === 'world'
          ? verified.world(game, { route, keys })
          : verified.player(player, { game, route, keys })

    if (error) await expect(reading).rejects.toMatchObject(failure(error, error === 'BLOCK_TOO_OLD'))
    else
      expect(JSON.parse(JSON.stringify(await reading), (_, value) => value?.hex ?? value)).toEqual({
        ...result,
        block: { ...result.block, finalized: true },
      })
    expect(asked).toHaveLength(answers.length)
  })
})

test('the hashes are those of another library, at every length up to three blocks', () => {
  const bytes = Uint8Array.from({ length: 420 }, (_, i) => i * i + 200)
  for (let length = 0; length < bytes.length; length++) {
    const message = bytes.subarray(1, 1 + length)
    const ours = [blake2b(message, 32), keccak256(message), xxhash64(message, 0n), xxhash64(message, 1n)]
    const theirs = [blake2AsU8a(message), keccakAsU8a(message), xxhashAsU8a(message, 128)]
    expect(Buffer.concat(ours).toString('hex')).toBe(Buffer.concat(theirs).toString('hex'))
  }
})

describe('a server', () => {
  test('that damages any one byte of a proof, or cuts it anywhere, is refused', async () => {
    const proof = block.prove(place(ANN))
    const parts = [proof.header, ...proof.nodes]
    const damages = [fc.nat(parts.length - 1), fc.nat(), fc.nat(255)] as const
    const isRefused = fc.asyncProperty(...damages, async (part, at, mask) => {
      const bytes = Buffer.from(parts[part].slice(2), 'hex')
      bytes[at % bytes.length] ^= mask
      const [header, ...nodes] = parts.with(part, `0x${bytes.toString('hex', 0, mask ? undefined : at % bytes.length)}`)
      await expect(checkWith(() => ({ ...proof, header, nodes }))).rejects.toMatchObject({ code: 'BAD_PROOF' })
    })
    await fc.assert(isRefused, { seed: 1, numRuns: 150 })
  })

  test.each<[string, (proof: Proof) => unknown, string]>([
    ['null', () => null, 'BAD_PROOF'],
    ['no list', (proof) => ({ ...proof, nodes: { length: 1 } }), 'BAD_PROOF'],
    ['a number for a header', (proof) => ({ ...proof, header: 7 }), 'BAD_PROOF'],
    ['half a byte', (proof) => ({ ...proof, nodes: [...proof.nodes, '0x0'] }), 'BAD_PROOF'],
    ['too many items', (proof) => ({ ...proof, nodes: Array(513).fill('0x00') }), 'PROOF_TOO_BIG'],
    ['too many bytes', (proof) => ({ ...proof, nodes: [`0x${'00'.repeat(2 ** 24)}`] }), 'PROOF_TOO_BIG'],
  ])('that sends %s is refused', async (_, tamper, code) => {
    await expect(checkWith((where) => tamper(block.prove(where)))).rejects.toMatchObject(failure(code, false))
  })

  test('whose answer never ends, or is said to be huge, is cut off', async () => {
    const chunk = new Uint8Array(2 ** 20)
    let pulls = 0
    const endless = () => new ReadableStream({ pull: (stream) => (pulls++, stream.enqueue(chunk)) })
    for (const [init, mostPulls] of [
      [{}, 36],
      [{ status: 500 }, 36],
      [{ headers: { 'content-length': '1000000000' } }, 1],
    ] as const) {
      pulls = 0
      const verified = reader({}, { fetch: async () => new Response(endless(), init) })
      await expect(verified.world(9)).rejects.toMatchObject(failure('PROOF_TOO_BIG', false))
      expect(pulls).toBeLessThanOrEqual(mostPulls)
    }
  })

  test('proves a large record', async () => {
    const value = Buffer.alloc(2 ** 16, 'save')
    const large = blockOf({ records: [[place(ANN), `0x04046102000400${value.toString('hex')}`]] })
    const verified = reader({ trust: () => large.hash }, { fetch: answering(large.prove) })
    const { entries } = await verified.player(ANN, { game: 9, keys: ['a'] })
    expect(entries.map((entry) => value.equals(entry.value.bytes))).toEqual([true])
  })

  test.each([
    ['NO_PROOFS', false],
    ['NO_PALLET', false],
    ['BAD_PROOF', false],
    ['REPLY_TOO_BIG', false],
    ['STATE_UNAVAILABLE', true],
    ['NODE_UNAVAILABLE', true],
    ['BLOCK_NOT_INDEXED', true],
  ])('that says %s is worth another try: %s', async (code, isTransient) => {
    const fetch = async () => Response.json({ errors: [{ message: 'No.', extensions: { code } }] })
    await expect(reader({}, { fetch }).world(9)).rejects.toMatchObject(failure(code, isTransient))
  })
})

describe.each([
  ['HTTP', 'http', undefined],
  ['WebSocket', 'ws', WebSocket],
  ['HTTP, for want of a WebSocket', 'ws', null],
])('trusted nodes over %s', (_, scheme, WebSocket) => {
  const hashAt = (height: number) => (height === 5 ? block.hash : `0x${String(height).padStart(64, '0')}`)

  /** Its chain has the provable block at height 5. A method that gives undefined is never answered. */
  async function startNode(finalized: number, methods: Record<string, (...params: any[]) => unknown> = {}) {
    const all: typeof methods = {
      chain_getFinalizedHead: () => ({ result: hashAt(finalized) }),
      chain_getHeader: () => ({ result: { number: `0x${finalized.toString(16)}` } }),
      chain_getBlockHash: (height) => ({ result: hashAt(height) }),
      ...methods,
    }
    const answer = (text: string, reply: (text: string) => void) => {
      const { method, params } = JSON.parse(text)
      const outcome = all[method](...params)
      if (outcome !== undefined) reply(JSON.stringify(outcome))
    }
    const headers: object[] = []
    const { server, url } = await listen(async (request, response) => {
      headers.push(request.headers)
      answer(Buffer.concat(await request.toArray()).toString(), (text) => response.end(text))
    })
    const { clients } = new WebSocketServer({ server }).on('connection', (socket, request) => {
      headers.push(request.headers)
      socket.on('message', (text) => answer(String(text), (reply) => socket.send(reply)))
    })
    return { url: `${url.replace('http', scheme)}/secret?secret`, server, clients, headers }
  }
  const check = (trust: Trust, timeoutMs?: number, signal?: AbortSignal) =>
    reader({ trust }, { WebSocket, timeoutMs, apiKey: 'of the server' }).check(ANN, [GOAL], { signal })

  test('agree on the lowest finalized block, are not told the API key, and are left', async () => {
    const nodes = await Promise.all([7, 5, 5, 16].map((height) => startNode(height)))
    for (const trust of [nodes[1].url, nodes.map(({ url }) => url)])
      expect(await check(trust)).toMatchObject({ passed: true, block: { hash: block.hash } })
    const headers = nodes.flatMap((node) => node.headers)
    expect(new Set(headers.map((each) => 'upgrade' in each))).toEqual(new Set([Boolean(WebSocket)]))
    expect(JSON.stringify(headers)).not.toContain('of the server')
    await eventually(() => expect(nodes.map(({ clients }) => clients.size)).toEqual([0, 0, 0, 0]))
  })

  test.each([
    ['has another block there', 7, { chain_getBlockHash: () => ({ result: hashAt(1) }) }, 'NODES_DISAGREE'],
    ['has no block there', 7, { chain_getBlockHash: () => ({ result: null }) }, 'NODES_DISAGREE'],
    ['has finalized another', 5, { chain_getFinalizedHead: () => ({ result: hashAt(1) }) }, 'NODES_DISAGREE'],
    [
      'gives a low height to a later block',
      4,
      { chain_getFinalizedHead: () => ({ result: hashAt(5) }) },
      'NODES_DISAGREE',
    ],
    ['refuses', 7, { chain_getBlockHash: () => ({ error: { message: 'No.' } }) }, 'UNREACHABLE'],
    ['gives no hash', 7, { chain_getFinalizedHead: () => ({ result: '0x00' }) }, 'UNREACHABLE'],
    ['gives no header', 7, { chain_getHeader: () => ({ result: null }) }, 'UNREACHABLE'],
    ['is no node', 7, { chain_getFinalizedHead: () => 'Welcome' }, 'UNREACHABLE'],
    ['is down', 7, null, 'UNREACHABLE'],
  ])('fail if one %s, which is named without its key', async (_, height, methods, code) => {
    const [first, second, odd] = await Promise.all([startNode(5), startNode(6), startNode(height, methods ?? {})])
    if (!methods) await once(odd.server.close(), 'close')
    const error = await check([first.url, second.url, odd.url]).catch((error) => error)
    expect(error).toMatchObject(failure(code, code === 'UNREACHABLE', new URL(odd.url).host))
    expect(error.message).not.toContain('secret')
  })

  test('are given up when silent, or when the signal aborts', async () => {
    const controller = new AbortController()
    const silent = await startNode(5, { chain_getFinalizedHead() {} })
    await expect(check(silent.url, 50)).rejects.toMatchObject(failure('UNREACHABLE', true, '50 ms'))
    const aborting = await startNode(5, { chain_getFinalizedHead: () => controller.abort() })
    await expect(check(aborting.url, undefined, controller.signal)).rejects.toMatchObject({ name: 'AbortError' })
    await eventually(() => expect(silent.clients.size + aborting.clients.size).toBe(0))
  })
})

test('a function of trust that fails, hangs or gives no hash is a coded error', async () => {
  const cause = new Error('not synced')
  await expect(reader({ trust: () => Promise.reject(cause) }).world(9)).rejects.toMatchObject({
    ...failure('UNREACHABLE', true, 'not synced'),
    cause,
  })
  let told!: AbortSignal
  const hanging: Trust = ({ signal }) => new Promise(() => (told = signal))
  await expect(reader({ trust: hanging }, { timeoutMs: 20 }).world(9)).rejects.toMatchObject(
    failure('UNREACHABLE', true),
  )
  expect(told.aborted).toBe(true)
  await expect(reader({ trust: () => '0x12' }).world(9)).rejects.toMatchObject(failure('BAD_OPTIONS', false, 'trust'))
  await expect(reader().world(9, { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' })
})

test("addresses are written in the chain's form, and no condition is a pass at the proved block", async () => {
  const verified = reader({ addressForm: 2 })
  const [{ data }] = (await verified.world(9, { keys: [Bytes.from('boss')] })).entries
  const [{ player }] = (await verified.player(ANN, { game: 9 })).entries
  expect([data, player]).toEqual([{ slayer: encodeAddress(ANN, 2), hp: 1000 }, encodeAddress(ANN, 2)])
  expect(await verified.check(ANN, [])).toMatchObject({ passed: true, results: [], block: block.ref })
})

test("a caller's mistake is refused before anybody is asked", async () => {
  for (const [options, code] of [
    [{ trust: undefined }, 'BAD_OPTIONS'],
    [{ trust: [] }, 'BAD_OPTIONS'],
    [{ trust: 'node.test:9944' }, 'BAD_URL'],
    [{ maxAgeMs: NaN }, 'BAD_OPTIONS'],
    [{ maxAge: 1000 }, 'BAD_OPTIONS'],
    [{ pallet: '' }, 'BAD_OPTIONS'],
    [{ addressForm: -1 }, 'BAD_OPTIONS'],
  ] as [any, string][])
    expect(() => reader(options)).toThrow(expect.objectContaining({ code }))

  const trust = vi.fn()
  const verified: any = reader({ trust })
  const check = (condition: object) => verified.check(ANN, [{ ...GOAL, ...condition }])
  const mistakes = {
    BAD_GAME_ID: [verified.world(2 ** 32), verified.world('9'), check({ game: 0.5 })],
    BAD_OPTIONS: [verified.player(ANN), verified.world(9, { at: { height: 1 } })],
    BAD_KEY: [verified.world(9, { keys: ['\ud800'] }), check({ key: 7 })],
    BAD_ADDRESS: [
      verified.check(`${encodeAddress(ANN).slice(0, -1)}1`, []),
      reader({ trust, addressForm: 'ethereum' }).check(ANN, []),
    ],
    BAD_INPUT: [
      verified.world(9, { route: 'External' }),
      ...[
        { is: 'MORE' },
        { scope: 'ALL' },
        { scop: 'WORLD' },
        { int32: null },
        { int32: 2 ** 31 },
        { path: ['a'] },
      ].map(check),
      ...['many', 2 ** 53 + 2].map((number) => check({ int32: null, number })),
    ],
  }
  const refusals = Object.entries(mistakes).flatMap(([code, reads]) =>
    reads.map((read) => expect(read).rejects.toMatchObject(failure(code, false))),
  )
  await Promise.all(refusals)
  expect(trust).not.toHaveBeenCalled()
})
