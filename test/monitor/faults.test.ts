import { once } from 'node:events'
import { connect } from 'node:net'
import { describe, expect, it } from 'vitest'
import { AddressFormat } from '../../src/decode/address'
import { captureLog, chainOf, eventually, nodeOf } from '../chain/following'
import { editedMetadata } from '../support/edited-metadata'
import { fixture } from '../support/node'
import { monitorOf } from './monitored'

describe('the monitor', () => {
  it('answers from the node that is named, and does not fail over', async () => {
    const [first, second] = [await nodeOf('release-2022', { from: 4 }), await nodeOf('studio', { from: 9 })]
    captureLog()
    const keyed = `${second.httpUrl.replace('//', '//user:SECRET@')}/SECRET?key=SECRET`
    const monitor = await monitorOf({ rpc: [first.url, keyed] })
    expect((await monitor.get('getConnectionsList')).result).toEqual([first.url, second.httpUrl])
    expect((await monitor.get('rpc/chain/getHeader')).result.number).toBe(4)
    for (const websocket of [keyed, second.httpUrl, `${second.httpUrl}/SECRET/`]) {
      expect((await monitor.get('rpc/chain/getHeader', { websocket })).result.number).toBe(9)
    }
    await eventually(async () => expect(await monitor.gauges(first.url)).toMatchObject({ up: 1, best_block: 4 }))

    await first.stop()
    expect(await monitor.get('pingNode')).toEqual({ status: 502, error: expect.stringContaining(first.url) })
    expect(await monitor.get('pingApi')).toEqual({ status: 200, result: 'pong' })
    await eventually(async () => expect(await monitor.gauges(first.url)).toMatchObject({ up: 0, best_block: 4 }))
    await eventually(async () => expect(await monitor.gauges(second.httpUrl)).toMatchObject({ up: 1, best_block: 9 }))
    expect(await (await fetch(`${monitor.url}/metrics`)).text()).not.toMatch('SECRET')

    first.next(2)
    await first.resume()
    await eventually(async () => expect(await monitor.gauges(first.url)).toMatchObject({ up: 1, best_block: 6 }))
  })

  it('answers HEAD, and names it among the methods of a route', async () => {
    const monitor = await monitorOf({ rpc: [(await nodeOf('release-2022')).url] })
    for (const path of ['/api/pingNode', '/metrics']) {
      const ask = (method: string) => fetch(monitor.url + path, { method })
      const [head, post] = [await ask('HEAD'), await ask('POST')]
      expect([head.status, await head.text()]).toEqual([200, ''])
      expect([post.status, post.headers.get('allow')]).toEqual([405, 'GET, HEAD'])
      expect(await post.json()).toEqual({ error: 'This route takes GET.' })
    }
  })

  it('never dials a node that is not configured', async () => {
    const [known, other] = [await nodeOf('release-2022'), await nodeOf('release-2022')]
    const monitor = await monitorOf({ rpc: [known.url] })
    const error = `An API for ${other.url} needs to be setup before it can be queried`
    expect(await monitor.get('pingNode', { websocket: other.url })).toEqual({ status: 400, error })
    expect(await monitor.get('pingNode', { websocket: `${other.url}?key=SECRET` })).toEqual({ status: 400, error })
    expect(other.stats.messages).toBe(0)
  })

  it('names a missing input, a bad one and a missing pallet', async () => {
    const node = await nodeOf('release-2022', { prune: 3 })
    const monitor = await monitorOf({ rpc: [node.url] })
    const cases: [string, Record<string, string>, number, string][] = [
      ['query/imOnline/authoredBlocks', {}, 400, 'needs session_index and validator_id'],
      ['query/system/account', { account_id: 'Alice' }, 400, 'account_id must be an address'],
      ['query/system/account', { account_id: `0x${'11'.repeat(20)}` }, 400, 'has 20 bytes'],
      ['rpc/chain/getBlockHash', { block_number: '-1' }, 400, 'block_number must be a whole number'],
      ['query/system/events', { block_hash: '0x12' }, 400, 'block_hash must be a hash'],
      ['query/system/events', { block_hash: `0x${'12'.repeat(32)}` }, 400, 'has no block'],
      ['query/staking/erasTotalStake', {}, 400, 'no staking pallet'],
      ['query/system/events', { block_hash: node.recording.block(2).hash }, 502, 'State already discarded'],
      ['rpc/system/networkState', {}, 502, 'Method not found'],
    ]
    for (const [path, query, status, words] of cases) {
      expect(await monitor.get(path, query)).toEqual({ status, error: expect.stringContaining(words) })
    }
  })

  it('goes by the accounts that storage is keyed by, whatever signs the extrinsics', async () => {
    const { recording } = await nodeOf('release-2022')
    const original = recording.block(0).runtime.metadata
    const metadata = editedMetadata(original, ({ lookup: { types } }) => {
      const account = types.find(({ type }: any) => type.path.at(-1) === 'AccountId32')
      const bytes = types[account.type.def.composite.fields[0].type].type
      const id = types.push({ id: types.length, type: { def: { array: { ...bytes.def.array, len: 20 } } } }) - 1
      account.type = { path: ['primitive_types', 'H160'], def: { composite: { fields: [{ type: id }] } } }
    })
    const node = await nodeOf('release-2022', { methods: { state_getMetadata: () => metadata } })
    captureLog()
    const monitor = await monitorOf({ rpc: [node.url] })
    const ask = (size: number) => monitor.get('query/system/account', { account_id: `0x${'11'.repeat(size)}` })
    expect([await ask(20), await ask(32)]).toMatchObject([{ status: 200, result: { nonce: 0 } }, { status: 400 }])
  })

  it('blames the caller for an account that does not fit the index, also while the node is away', async () => {
    const node = await nodeOf('release-2022')
    await node.stop()
    captureLog()
    const monitor = await monitorOf({ rpc: [node.url] }, { indexAddresses: async () => new AddressFormat(42, 32) })
    const ask = (size: number) => monitor.get('query/system/account', { account_id: `0x${'11'.repeat(size)}` })
    expect([await ask(20), await ask(32)]).toMatchObject([{ status: 400 }, { status: 502 }])
  })

  it("gives a network's state that polkadot.js cannot read as the node sent it", async () => {
    const state = { peerId: '12D3', listenedAddresses: [], connectedPeers: {}, peerset: 'Unimplemented.' }
    const node = await nodeOf('release-2022', { methods: { system_unstable_networkState: () => state } })
    const monitor = await monitorOf({ rpc: [node.url] })
    expect(await monitor.get('rpc/system/networkState')).toEqual({ status: 200, result: state })
  })

  it('names a reply of the wrong shape, and one that is too big', async () => {
    const node = await nodeOf('release-2022', { closeOver: 10_000, methods: { system_health: () => ({}) } })
    captureLog()
    const monitor = await monitorOf({ rpc: [node.url] })
    const errorOf = async (path: string) => (await monitor.get(path)).error
    await eventually(async () => expect(await errorOf('query/system/events')).toMatch(/state_getMetadata.*too big/))
    await eventually(async () => expect(await errorOf('rpc/system/health')).toMatch(/system_health .* wrong shape/))
  })

  it('leaves out the gauges of pallets that the chain lacks, and scrapes without the node', async () => {
    const node = await nodeOf('release-2022')
    const monitor = await monitorOf({ rpc: [node.url] })
    await eventually(async () => expect(await monitor.gauges(node.url)).toHaveProperty('slot'))
    node.faults.mute = true
    const text = await (await fetch(`${monitor.url}/metrics`)).text()
    expect([...text.matchAll(/# TYPE chain_(\w+)/g)].map(([, name]) => name).sort()).toEqual([
      'best_block',
      'best_block_timestamp_seconds',
      'finalized_block',
      'info',
      'slot',
      'total_issuance',
      'up',
    ])
  })

  it('is alive but not ready until a node answers, and asks for its API key', async () => {
    const node = await nodeOf('release-2022')
    await node.stop()
    captureLog()
    const monitor = await monitorOf({ rpc: [node.url] }, { api: { keys: ['open'] } })
    const statuses = (...paths: string[]) =>
      Promise.all(paths.map(async (path) => (await fetch(monitor.url + path)).status))
    expect(await statuses('/healthz', '/readyz', '/metrics', '/api/pingApi', '/nothing')).toEqual([
      200, 503, 401, 401, 404,
    ])
    expect((await fetch(`${monitor.url}/nothing`)).headers.get('x-content-type-options')).toBe('nosniff')
    await node.resume()
    await eventually(async () => expect(await statuses('/readyz', '/api/pingNode?apiKey=open')).toEqual([200, 200]))
  })

  it('serves the pages of the sites that are named, and no others', async () => {
    const origin = 'https://ops.example'
    const { url } = await monitorOf({ rpc: [(await nodeOf('release-2022')).url] }, { api: { origins: [origin] } })
    const ask = async (method: string, origin: string) => {
      const { status, headers } = await fetch(`${url}/api/pingApi`, { method, headers: { origin } })
      return [status, headers.get('access-control-allow-origin')]
    }
    expect(await ask('OPTIONS', origin)).toEqual([204, origin])
    expect(await ask('GET', origin)).toEqual([200, origin])
    expect(await ask('GET', 'https://other.example')).toEqual([403, null])
  })

  it('holds a client to its share of requests and connections, but answers its probes', async () => {
    const source = { rpc: [(await nodeOf('release-2022')).url] }
    const slow = await monitorOf(source, { limits: { requestsPerSecond: 1 } })
    const refusal = { status: 429, error: expect.stringContaining('limits.requests_per_second is 1') }
    await eventually(async () => expect(await slow.get('pingApi')).toEqual(refusal))
    for (const probe of ['healthz', 'healthz?from=lb']) expect((await fetch(`${slow.url}/${probe}`)).status).toBe(200)

    const narrow = await monitorOf(source, { limits: { connectionsPerClient: 1 } })
    await once(connect(Number(new URL(narrow.url).port), '127.0.0.1').resume(), 'connect')
    expect((await narrow.get('pingApi')).status).toBe(429)
  })

  it('follows a recording as it is played', async () => {
    const source = { replay: fixture('release-2022'), speed: 1e6 }
    const chain = await chainOf(source)
    const monitor = await monitorOf(source, { chain })
    await eventually(async () => expect(await monitor.gauges('recording')).toMatchObject({ up: 1, best_block: 0 }))
    for (let heads = await chain.heads(); heads;) heads = await chain.heads(heads)
    await eventually(async () => expect(await monitor.gauges('recording')).toMatchObject({ best_block: 30 }))
    expect((await monitor.get('query/system/events', { websocket: 'recording' })).result).not.toHaveLength(0)
  })
})
