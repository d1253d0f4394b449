import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Readable } from 'node:stream'
import { blake2AsHex, keccakAsHex, xxhashAsHex } from '@polkadot/util-crypto'
import fc from 'fast-check'
import { Metasave } from 'metasave-indexer/client'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { packagePath } from '../../../src/package'
import type { Write } from '../../../src/writer'
import type { Studio } from '../../sdk/studio'
import type { Driver } from './driver'

const { cases, proofs } = JSON.parse(readFileSync(packagePath('sdk/proof-vectors.json'), 'utf8'))
const hashOf = (byte: string) => `0x${byte.repeat(32)}`

const failure = (code: string, isTransient: boolean, message = '') => ({
  code,
  isTransient,
  message: expect.stringContaining(message),
})

/** A vector's read, from a stand-in for the server, which may tamper with the first proof. */
function readOf({ trusted, now, options, request, answers }: any, tamper = (proof: any): unknown => proof) {
  const pairs = answers.map(({ game, player, route, proof }: any, index: number) => [
    `${game} ${player ?? ''} ${route}`,
    index === 0 ? tamper(proofs[proof]) : proofs[proof],
  ])
  return { ...request, ...options, trust: trusted, now, answers: Object.fromEntries(pairs) }
}

async function listen(listener: RequestListener) {
  const server = createServer(listener)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
}

export function verifiedSuite(desktop: Driver, webgl: Driver, studio: () => Studio): void {
  const read = (reads: object[], driver = desktop): Promise<any[]> => driver.call(null, 'verifiedReads', reads)
  const sound = cases.filter(({ result }: any) => result)

  test('the hashes are those of another library, on both sides of each block boundary', async () => {
    const lengths = [0, 4, 8, 32, 64, 128, 136, 256, 272, 70_000].flatMap((length) => [length, length + 1, length + 3])
    const messages = [...lengths, 31, 127, 135, 255, 271].map((length) =>
      Buffer.from(Array.from({ length }, (_, i) => i * i + 200)),
    )
    const hexes = messages.map((message) => message.toString('hex'))
    expect(await desktop.call(null, 'hashes', hexes)).toEqual(
      messages.map((message) => [blake2AsHex(message), keccakAsHex(message), xxhashAsHex(message, 128)]),
    )
  })

  test('it agrees with the shared vectors', async () => {
    const found = await read(cases.map((vector: any) => readOf(vector)))
    for (const [i, { name, result, error }] of cases.entries()) {
      const block = { ...result?.block, finalized: true }
      expect.soft(found[i], name).toEqual(error ? failure(error, error === 'BLOCK_TOO_OLD') : { ...result, block })
    }
  })

  test('a proof with any byte damaged, or any part cut or left out, is refused', async () => {
    const damages = fc.tuple(fc.constantFrom<any>(...sound), fc.nat(), fc.nat(), fc.integer({ min: -60, max: 255 }))
    const reads = fc
      .sample(damages, { seed: Number(process.env.SEED ?? 1), numRuns: 200 })
      .map(([vector, i, at, mask]) =>
        readOf(vector, ({ header, key, nodes }) => {
          const parts = [header, ...nodes]
          const bytes = Buffer.from(parts[i % parts.length].slice(2), 'hex')
          if (mask > 0) bytes[at % bytes.length] ^= mask
          parts[i % parts.length] = `0x${bytes.toString('hex', 0, mask > 0 ? undefined : at % bytes.length)}`
          if (mask < -30) parts.splice(i % parts.length, 1)
          return { header: parts[0], key, nodes: parts.slice(1) }
        }),
      )
    expect(await read(reads)).toEqual(reads.map(() => failure('BAD_PROOF', false)))
  })

  test('an answer of another form or size is refused', async () => {
    const tamperings: [(proof: any) => unknown, string][] = [
      [() => null, 'BAD_PROOF'],
      [(proof) => ({ ...proof, header: 7 }), 'BAD_PROOF'],
      [(proof) => ({ ...proof, nodes: {} }), 'BAD_PROOF'],
      ...['0x0', '00', '0xg0', '0x0İ', null].map((item): (typeof tamperings)[0] => [
        (proof) => ({ ...proof, nodes: [...proof.nodes, item] }),
        'BAD_PROOF',
      ]),
      [(proof) => ({ ...proof, nodes: Array(513).fill('0x00') }), 'PROOF_TOO_BIG'],
    ]
    expect(await read(tamperings.map(([tamper]) => readOf(sound[0], tamper)))).toEqual(
      tamperings.map(([, code]) => failure(code, false)),
    )

    const megabyte = Buffer.alloc(2 ** 20, '0')
    const endless = await listen((_, response) =>
      new Readable({
        read() {
          this.push(megabyte)
        },
      }).pipe(response),
    )
    const heavy = await listen((_, response) => {
      response.end(JSON.stringify({ data: { p0: { nodes: [`0x00${'00'.repeat(2 ** 24)}`] } } }))
    })
    expect(await read([endless, heavy].map(({ url }) => ({ url, trust: hashOf('00'), game: 9 })))).toEqual([
      failure('PROOF_TOO_BIG', false, 'an answer of over'),
      failure('PROOF_TOO_BIG', false, 'proofs of over'),
    ])
  })

  test("the server's errors say whether to try again", async () => {
    const lasting = ['NO_PROOFS', 'NO_PALLET', 'BAD_PROOF', 'REPLY_TOO_BIG']
    const codes = [...lasting, 'STATE_UNAVAILABLE', 'NODE_UNAVAILABLE', 'BLOCK_NOT_INDEXED']
    const reads = codes.map((code) => ({ ...readOf(sound[0]), errors: [{ message: 'No.', extensions: { code } }] }))
    expect(await read(reads)).toEqual(codes.map((code) => failure(code, !lasting.includes(code))))
  })

  test("a mistake of the game's, or a function of trust that fails, is an error and never a verdict", async () => {
    const condition = (fields: object) => ({ conditions: [{ game: 9, key: 'level', is: 'GTE', ...fields }] })
    const mistakes: [object, unknown][] = [
      [{ player: null }, failure('BAD_ADDRESS', false)],
      [{ player: '5FidafDx2pj2gKgKRA4HRZ8XpHaLUSYrsrqYEh7TQmFo8atb' }, failure('BAD_ADDRESS', false)],
      [{ addressForm: 'ethereum' }, failure('BAD_ADDRESS', false)],
      [{ addressForm: -1 }, failure('BAD_OPTIONS', false, 'AddressForm')],
      [{ maxAgeMs: 0 }, failure('BAD_OPTIONS', false, 'MaxAge')],
      [{ pallet: 'Saves' }, failure('BAD_OPTIONS', false, 'Pallet')],
      [{ keys: [null] }, failure('BAD_KEY', false)],
      [condition({}), failure('BAD_INPUT', false, 'needs int32')],
      [condition({ value: 'a' }), failure('BAD_INPUT', false, 'no value')],
      [condition({ is: 'NE' }), failure('BAD_INPUT', false, 'needs one of')],
      [condition({ is: 'ABSENT', int32: 1 }), failure('BAD_INPUT', false, 'neither')],
      [condition({ is: 'ABSENT', key: null }), failure('BAD_INPUT', false, 'needs a key')],
      [condition({ number: '1,5' }), failure('BAD_INPUT', false, 'decimal')],
      [condition({ int32: 1, path: ['a'] }), failure('BAD_INPUT', false, 'path')],
      [{ trust: [] }, failure('BAD_OPTIONS', false)],
      [{ trust: ['node.invalid'] }, failure('BAD_URL', false)],
      [{ trust: '0x00' }, failure('BAD_OPTIONS', false, 'hash')],
      [{ trust: 'throw' }, failure('UNREACHABLE', true, 'no peers')],
      [{ trust: 'never', timeoutMs: 10 }, failure('UNREACHABLE', true, '10 ms')],
      [{ trust: 'dispose' }, 'cancelled'],
    ]
    expect(await read(mistakes.map(([mistake]) => ({ ...readOf(sound[0]), ...mistake })))).toEqual(
      mistakes.map(([, outcome]) => outcome),
    )
  })

  test.each([
    ['HTTP', 'http', desktop, false],
    ['a WebSocket', 'ws', desktop, true],
    ['HTTP, as WebGL asks a ws URL,', 'ws', webgl, false],
  ])('nodes asked over %s must all agree, and are not told the API key', async (_, scheme, driver, isSocket) => {
    const hashAt = (height: number) => hashOf(`0${height}`)
    /** By the path of a node's URL: its finalized height, and where it differs from a sound node. */
    const nodes: Record<string, [number, object?]> = {
      '/low': [5],
      '/high': [7],
      '/forked': [7, { chain_getBlockHash: { result: hashAt(1) } }],
      '/twin': [5, { chain_getFinalizedHead: { result: hashAt(1) } }],
      '/hollow': [7, { chain_getBlockHash: { result: null } }],
      '/refusing': [7, { chain_getBlockHash: { error: { message: 'No.' } } }],
      '/headless': [7, { chain_getHeader: { result: null } }],
      '/website': [7, { chain_getFinalizedHead: 'Welcome' }],
    }
    const answer = (path: string, text: string) => {
      const [[height, oddities], { method, params }] = [nodes[path], JSON.parse(text)]
      const replies: Record<string, unknown> = {
        chain_getFinalizedHead: { result: hashAt(height) },
        chain_getHeader: { result: { number: `0x${height}` } },
        chain_getBlockHash: { result: hashAt(params[0]) },
        ...oddities,
      }
      return JSON.stringify(replies[method])
    }
    const headers: object[] = []
    const { server, url } = await listen(async (request, response) => {
      const body = Buffer.concat(await request.toArray()).toString()
      if (request.url === '/graphql') {
        const message = `${request.headers['x-api-key']} asked for ${JSON.parse(body).variables.at.hash}`
        return void response.end(JSON.stringify({ errors: [{ message, extensions: { code: 'NO_PROOFS' } }] }))
      }
      headers.push(request.headers)
      if (request.url === '/down') response.writeHead(502).end()
      else response.end(answer(request.url!, body))
    })
    new WebSocketServer({ server }).on('connection', (socket, request) => {
      headers.push(request.headers)
      if (request.url === '/down') socket.terminate()
      else socket.on('message', (text) => socket.send(answer(request.url!, String(text))))
    })

    const asked = (height: number) => failure('NO_PROOFS', false, `our-key asked for ${hashAt(height)}`)
    const outcomes: [string[], unknown][] = [
      [['/high'], asked(7)],
      [['/high', '/low', '/low'], asked(5)],
      ...['/forked', '/twin', '/hollow'].map((odd): (typeof outcomes)[0] => [
        ['/low', odd],
        failure('NODES_DISAGREE', false, 'block 5'),
      ]),
      ...['/refusing', '/headless', '/website', '/down'].map((odd): (typeof outcomes)[0] => [
        ['/low', odd],
        failure('UNREACHABLE', true, `${url.replace('http', scheme)} (`),
      ]),
    ]
    const urlOf = (path: string) => url.replace('http', scheme) + path
    const reads = outcomes.map(([paths]) => ({ url, apiKey: 'our-key', game: 9, trust: paths.map(urlOf) }))
    expect(await read(reads, driver)).toEqual(outcomes.map(([, outcome]) => outcome))
    expect(new Set(headers.map((each) => 'upgrade' in each))).toEqual(new Set([isSocket]))
    expect(JSON.stringify(headers)).not.toMatch(/our-key|sec-websocket-protocol/)
  })

  describe('on a real service', () => {
    const game = 77
    let player: string
    let requests: object[]
    let written: string

    beforeAll(async () => {
      player = studio().newPlayer().player
      const types = { lap: 'f32', xp: 'u64', rival: 'address', car: { struct: [['grip', 'f64']] } }
      const keys = Object.entries(types).map(([key, type]) => ({ scope: 'PLAYER', key, type }))
      const set = (key: any, value: any, more = {}): Write => ({ op: 'set', game, player, key, value, ...more })
      await studio().writer.batch([
        { op: 'registerGame', game },
        set('$manifest', { json: { format: 1, keys } }, { player: undefined, route: 'INTERNAL' }),
      ])
      const { block } = await studio().writer.batch([
        ...Object.entries({ xp: 2n ** 53n + 1n, lap: 59.9, rival: player, car: { grip: 0.1 } }).map(([key, value]) =>
          set(key, value),
        ),
        set('level', -7),
        set('name', 'Ann', { route: 'INTERNAL' }),
        set({ hex: '0xff00' }, 'x'.repeat(20_000)),
        set('season', 3, { player: undefined }),
      ])
      written = block.hash
      await new Metasave(studio().dev.url).world(game, { at: { including: written, finalized: true } })

      const operands = [
        ...[-8, -7, -6].map((int32) => ({ key: 'level', int32 })),
        ...['59.8', '59.9', '6e1'].map((number) => ({ key: 'lap', number })),
        { key: 'xp', number: '9007199254740992' },
        { key: 'xp', int32: 1 },
        { key: 'car', number: 0.1, path: ['grip'] },
        { key: 'rival', number: 0 },
        { key: 'none', int32: 0 },
        { key: 'season', scope: 'WORLD', number: 3 },
      ]
      const tests = [
        ...['EQ', 'NE', 'LT', 'LTE', 'GT', 'GTE'].flatMap((is) => operands.map((operand) => ({ is, ...operand }))),
        ...['EQ', 'NE'].flatMap((is) => ['Ann', 'An'].map((value) => ({ is, key: 'name', route: 'INTERNAL', value }))),
        ...['EXISTS', 'ABSENT'].flatMap((is) => [game, 2 ** 32 - 1].map((each) => ({ is, key: 'xp', game: each }))),
      ]
      requests = [
        { player, conditions: tests.map((each) => ({ game, ...each })) },
        { player, game },
        { player, game, route: 'EXTERNAL', keys: ['xp', 'none', 'name', { hex: '0xff00' }] },
        { player, game: game + 1 },
        { player, conditions: [] },
        { game },
      ]
    })

    test("they equal the server's own, with each kind of trust", async () => {
      const { url, rpcUrl } = studio().dev
      const httpUrl = rpcUrl.replace('ws', 'http')
      const own = await read(requests.map((request) => ({ url, at: written, ...request })))
      expect(own.map((each) => (each.results ?? each).length)).toEqual([80, 7, 2, 0, 0, 2])

      const block = { ...own[0].block, finalized: true }
      const expected = own.map((each) => (each.results ? { ...each, block } : { entries: each, block }))
      expect(await read(requests.map((request) => ({ url, trust: written, ...request })))).toEqual(expected)
      for (const driver of [desktop, webgl]) {
        const reads = [[rpcUrl], [httpUrl], [rpcUrl, httpUrl]].map((trust) => ({ url, trust, ...requests[1] }))
        expect(await read(reads, driver)).toMatchObject(reads.map(() => ({ entries: own[1] })))
      }
    })

    test('a server in between that tampers is refused', async () => {
      const { url: origin } = studio().dev
      const [level, raised] = ['6c6576656c10f9ffffff', '6c6576656c1063000000']
      const same = (text: string) => text
      const tamperings: Record<string, [request: typeof same, reply: typeof same]> = {
        honest: [same, same],
        value: [same, (text) => text.replace(level, raised)],
        player: [(text) => text.replace(/(player:\\")0x\w+/g, `$1${hashOf('01')}`), same],
        block: [(text) => text.replace(/"at":\{.*?\}/, '"at":{"height":1}'), same],
      }
      const { url } = await listen(async (request, response) => {
        const [inRequest, inReply] = tamperings[request.url!.split('/')[1]]
        const body = inRequest(Buffer.concat(await request.toArray()).toString())
        const headers = { 'content-type': 'application/json' }
        response.end(inReply(await (await fetch(`${origin}/graphql`, { method: 'POST', headers, body })).text()))
      })
      const conditions = [{ game, key: 'level', is: 'GT', int32: 0 }]
      const reads = Object.keys(tamperings).map((name) => ({
        url: `${url}/${name}`,
        trust: written,
        player,
        conditions,
      }))
      expect(await read(reads)).toMatchObject([
        { passed: false, values: ['0xf9ffffff'] },
        failure('BAD_PROOF', false, 'lacks'),
        failure('BAD_PROOF', false, 'another record'),
        failure('BAD_PROOF', false, 'header'),
      ])
    })
  })
}
