import { describe, expect, it } from 'vitest'
import { TOO_BIG } from '../../src/chain/chain'
import { NodeRefusal } from '../../src/chain/errors'
import { faultOfStatus } from '../../src/chain/rpc/faults'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import { metrics } from '../../src/metrics'
import { useQuickClock } from '../support/quick-clock'
import { backfill, captureLog, chainOf, nodeOf, trueBlocks } from './following'

const refusing = (code: number, reason: string) => () => {
  throw new NodeRefusal(code, reason, '')
}

describe.each(['url', 'httpUrl'] as const)("a node's limits, at its %s", (url) => {
  it.each([
    ['no batches', { maxBatch: 0 }],
    ['short batches', { maxBatch: 7 }],
    ['short replies', { maxResponse: 20_000 }],
  ])('gives every block with %s', async (_, faults) => {
    const node = await nodeOf('random', faults)
    const chain = await chainOf({ rpc: [node[url]] })
    expect(await backfill(chain, 0, 300)).toEqual(trueBlocks(node.recording, 0, 300))
  })

  it('backs off when told to, and counts it', async () => {
    const node = await nodeOf('random')
    const chain = await chainOf({ rpc: [node[url]] })
    let strides = 0
    const blocks = await backfill(chain, 0, 300, () => void (strides++ === 0 && (node.faults.throttle = 2)))
    expect(blocks).toEqual(trueBlocks(node.recording, 0, 300))
    expect(await metrics.metrics()).toContain(`metasave_rpc_errors_total{endpoint="${node[url]}",kind="rate_limit"} 2`)
  })

  it('splits a read of storage, down to the value that is too big alone', async () => {
    const node = await nodeOf('studio')
    const chain = await chainOf({ rpc: [node[url]] })
    const { hash } = node.recording.block(45)
    await chain.heads()
    node.faults.maxResponse = 3000
    const keys = []
    for await (const page of chain.keys('0x', hash)) keys.push(...page)
    expect(keys).toEqual(node.recording.keys(hash))
    const truth = node.recording.entries(hash).map(([, value]) => (String(value).length > 2960 ? TOO_BIG : value))
    expect(truth).toContain(TOO_BIG)
    expect(await chain.storage(keys, hash)).toEqual(truth)
    await expect(chain.metadata(hash)).rejects.toMatchObject({ code: 'REPLY_TOO_BIG' })
  })
})

describe('a node', () => {
  it('is asked for 300 blocks in a few messages, and for many reads at once in a few more', async () => {
    const node = await nodeOf('random')
    const chain = await chainOf({ rpc: [node.url] })
    await backfill(chain, 0, 300)
    expect(node.stats.messages).toBeLessThan(30)
    const blocks = trueBlocks(node.recording, 0, 300)
    const values = await Promise.all(blocks.map(({ hash }) => chain.storage([EVENTS_KEY], hash)))
    expect(values.flat()).toEqual(blocks.map((block) => block.events))
    expect(node.stats.messages).toBeLessThan(70)
  })

  it('is not asked for more than a window ahead of a reader that has stopped', async () => {
    const node = await nodeOf('random')
    const chain = await chainOf({ rpc: [node.url] })
    await chain.finalizedBlocks(0, 300)[Symbol.asyncIterator]().next()
    await chain.request('system_chain')
    expect(node.stats.calls.chain_getBlock).toBeLessThan(300)
  })

  it('is left alone for as long as Retry-After says', async () => {
    useQuickClock()
    const node = await nodeOf('release-2022', { retryAfter: 1 })
    const chain = await chainOf({ rpc: [node.httpUrl], pollInterval: 60 })
    await chain.heads()
    node.faults.throttle = 1
    const started = performance.now()
    await chain.hashAt(1)
    expect(performance.now() - started).toBeGreaterThan(990)
    expect(faultOfStatus(429, new Date(Date.now() + 100_000).toUTCString()).retryAfter).toBeGreaterThan(60_000)
    expect(faultOfStatus(429, 'soon').retryAfter).toBe(0)
  })

  it('is asked for fewer blocks at once where they do not come in time', async () => {
    const node = await nodeOf('release-2022', { stallAbove: 20 })
    captureLog()
    const chain = await chainOf({ rpc: [node.url], timeout: 0.4 })
    expect(await backfill(chain, 0, 15)).toEqual(trueBlocks(node.recording, 0, 15))
  })

  it('may lack lists of heights and of keys', async () => {
    const chain_getBlockHash = (height?: number): string =>
      Array.isArray(height) ? refusing(-32602, 'Invalid params')() : node.recording.block(height ?? 30).hash
    const state_queryStorageAt = refusing(-32601, 'Method not found')
    const node = await nodeOf('release-2022', { methods: { chain_getBlockHash, state_queryStorageAt } })
    const chain = await chainOf({ rpc: [node.url] })
    const truth = trueBlocks(node.recording, 0, 30)
    expect(await backfill(chain, 0, 30)).toEqual(truth)
    expect(await chain.storage([EVENTS_KEY, '0x00'], truth[5].hash)).toEqual([truth[5].events, null])
  })

  it('names the remedy for a block that it cannot send', async () => {
    const node = await nodeOf('random', { maxResponse: 1500 })
    captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    await expect(backfill(chain, 0, 300)).rejects.toThrow(/too big .* --rpc-max-response-size/)
  })

  it('is asked again after a passing error', async () => {
    let failures = 2
    const state_getMetadata = () => (failures-- > 0 ? refusing(-32603, 'Internal error')() : '0x6d657461')
    const node = await nodeOf('release-2022', { methods: { state_getMetadata } })
    const lines = captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    expect(await chain.metadata(node.recording.tip.hash)).toBe('0x6d657461')
    expect(lines).toEqual([
      `${node.url} refused state_getMetadata: Internal error (JSON-RPC error -32603). Trying again.`,
    ])
  })

  it.each([0, 1, 17, 150, 299, 300])('that keeps %i blocks of state has its oldest found', async (prune) => {
    const node = await nodeOf('random', { prune })
    const chain = await chainOf({ rpc: [node.url] })
    expect(await chain.oldestState()).toBe(300 - prune)
  })

  it('that has pruned a state or a dead branch says so', async () => {
    const node = await nodeOf('studio', { prune: 10 })
    const chain = await chainOf({ rpc: [node.url] })
    const gone = { code: 'STATE_UNAVAILABLE', message: expect.stringContaining('archive') }
    await expect(chain.storage([EVENTS_KEY], node.recording.block(5).hash)).rejects.toMatchObject(gone)
    await expect(chain.block(node.recording.block(5).hash)).rejects.toMatchObject(gone)
    await expect(backfill(chain, 0, 162)).rejects.toMatchObject(gone)
    const orphan = [...node.recording.blocks.values()].find((block) => !block.isCanonical)!
    expect(await chain.block(orphan.hash)).toBeNull()
    expect(await chain.block(`0x${'11'.repeat(32)}`)).toBeNull()
    expect(await chain.header(`0x${'11'.repeat(32)}`)).toBeNull()
  })
})
