import { beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { TOO_BIG } from '../../src/chain/chain'
import { Playhead } from '../../src/chain/recording/playhead'
import { rpcMethods } from '../../src/chain/recording/rpc-methods'
import { parseEndpoints } from '../../src/chain/rpc/address'
import { Connection } from '../../src/chain/rpc/connection'
import { faultOfStatus, NodeFault } from '../../src/chain/rpc/faults'
import { nodeSettings } from '../../src/chain/settings'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import { NodeLink } from '../../src/writer/node-link'
import { useQuickClock } from '../support/quick-clock'
import { backfill, captureLog, chainOf, eventually, nodeOf, trueBlocks } from './following'

beforeEach(() => useQuickClock())

function linkTo(url: string): NodeLink {
  const link = new NodeLink({ rpc: [url] }, undefined)
  onTestFinished(() => link.close())
  return link
}

describe.each([
  ['with the code for it', 'url', false],
  ['without a word', 'url', true],
  ['over HTTP', 'httpUrl', true],
] as const)('a node that closes the connection on a long reply, %s', (_, url, closesAbruptly) => {
  it('gives every block, hash, key and value in smaller parts', async () => {
    const node = await nodeOf('random', { closeOver: 15_000, closesAbruptly })
    const { recording } = node
    captureLog()
    const chain = await chainOf({ rpc: [node[url]] })
    expect(await backfill(chain, 0, 300)).toEqual(trueBlocks(recording, 0, 300))

    node.faults.closeOver = 3000
    const keys = []
    for await (const page of chain.keys('0x', recording.tip.hash)) keys.push(...page)
    expect(keys).toEqual(recording.keys(recording.tip.hash))
    const small = recording.entries(recording.tip.hash).filter(([, value]) => String(value).length < 2900)
    expect(JSON.stringify(small).length).toBeGreaterThan(6000)
    const asked = small.map(([key]) => key)
    expect(await chain.storage(asked, recording.tip.hash)).toEqual(small.map(([, value]) => value))
  })
})

describe('what cannot be asked for in parts, of a node that closes the connection on it,', () => {
  it('ends as where the node says "too big"', async () => {
    const node = await nodeOf('studio', { closeOver: 3000 })
    const { hash } = node.recording.block(45)
    captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    const truth = node.recording.entries(hash).map(([, value]) => (String(value).length > 2960 ? TOO_BIG : value))
    expect(truth).toContain(TOO_BIG)
    expect(await chain.storage(node.recording.keys(hash), hash)).toEqual(truth)
    const tooBig = { code: 'REPLY_TOO_BIG', message: expect.stringContaining('--ws-max-out-buffer-capacity') }
    await expect(chain.metadata(hash)).rejects.toMatchObject(tooBig)
    node.faults.closeOver = 1500
    await expect(backfill(chain, 0, 162)).rejects.toMatchObject(tooBig)
  })

  it('ends for a client and for the writer too, though the node gives no reason', async () => {
    const node = await nodeOf('release-2022', { closeOver: 10_000, closesAbruptly: true })
    captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    await chain.heads()
    const refusal = { reason: { code: 'NODE_REFUSED', message: expect.stringMatching(/state_getMetadata.*too big/) } }
    const asked = [chain.request('state_getMetadata'), linkTo(node.httpUrl).read('state_getMetadata')]
    expect(await Promise.allSettled(asked)).toMatchObject([refusal, refusal])
  })

  it('is not taken for too big after a few losses by chance', async () => {
    let losses = 0
    const state_getStorage = (key: string, at: string) => {
      if (losses++ < 5) node.drop()
      return rpcMethods(new Playhead(node.recording)).state_getStorage(key, at)
    }
    const node = await nodeOf('release-2022', { methods: { state_getStorage } })
    captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    const { hash } = node.recording.tip
    expect(await chain.storage([EVENTS_KEY], hash)).toEqual([node.recording.storage(hash, EVENTS_KEY)])
  })

  it('is not taken for too big on a link that loses idle connections too', async () => {
    let [losses, losesNext] = [0, false]
    const state_getStorage = () => {
      if (losses++ >= 8) return '0x01'
      node.drop()
      losesNext = true
    }
    // The next connection is lost too, soon after its first answer.
    const tamper = (method: string, result: unknown) => {
      if (method === 'state_getStorage') return result
      if (losesNext) setTimeout(node.drop, 60)
      losesNext = false
      return result
    }
    const node = await nodeOf('release-2022', { methods: { state_getStorage }, tamper })
    captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    expect(await chain.storage([EVENTS_KEY], node.recording.tip.hash)).toEqual(['0x01'])
  })
})

it('sends a subscribe call alone, also where it has had to wait among others', async () => {
  const node = await nodeOf('release-2022')
  const connection = new Connection(parseEndpoints([node.url], nodeSettings.parse({}))[0], 30_000)
  onTestFinished(() => connection.close(new NodeFault('connection', 'the test is over')))
  const reads = (count: number) => Array.from({ length: count }, () => connection.call('system_name'))
  const calls = [...reads(30), connection.call('chain_subscribeNewHeads'), ...reads(3)]
  expect((await Promise.all(calls))[30]).toBe('s1')
  expect(connection.fault).toBeUndefined()
})

describe.each(['url', 'httpUrl'] as const)('a node without --rpc-cors, at its %s', (url) => {
  it('has that named as the remedy, or is given the Host that it wants', async () => {
    const node = await nodeOf('release-2022', { onlyHost: 'localhost:9944' })
    const lines = captureLog()
    const chain = await chainOf({ rpc: [node[url]] })
    await eventually(() => expect(lines[0]).toMatch('HTTP 403; start the node with --rpc-cors all'))
    const errors = await Promise.all(
      [chain.requireAnswer!(), linkTo(node[url]).read('system_chain')].map((asked) => asked.catch(String)),
    )
    expect(errors).toEqual([expect.stringContaining('--rpc-cors all'), expect.stringContaining('--rpc-cors all')])
    expect([...lines, ...errors].join()).not.toMatch(/key|Start/)

    const hostHeaders = { '127.0.0.1': { host: 'localhost:9944' } }
    expect(await (await chainOf({ rpc: [node[url]], hostHeaders })).heads()).toEqual(node.heads)
  })
})

it("tells a gateway's 403 from a node's, and names both remedies where it cannot", () => {
  const remedies = (body: string) => faultOfStatus(403, undefined, body).message.match(/--rpc-cors|key/g)
  expect(remedies('Connection Host has been rejected.')).toEqual(['--rpc-cors'])
  expect(remedies('{"error":"invalid API key"}')).toEqual(['key'])
  expect(remedies('')).toEqual(['--rpc-cors', 'key'])
})
