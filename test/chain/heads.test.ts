import { describe, expect, it } from 'vitest'
import type { NodeHeader } from '../../src/chain/node-header'
import { NodeRefusal } from '../../src/chain/errors'
import { blake2, encodeHeader, loadHashers } from '../../src/chain/hashers'
import { useQuickClock } from '../support/quick-clock'
import { chainOf, nodeOf, reach, trueBlocks } from './following'

describe('following the heads', () => {
  it.each(['url', 'httpUrl'] as const)('goes through every kind of fork, at the %s', async (url) => {
    const node = await nodeOf('studio', { from: 118 })
    const chain = await chainOf({ rpc: [node[url]], pollInterval: 0.01 })
    const seen = await reach(chain, node)
    for (let done = false; !done;) {
      done = node.next().done
      seen.push(...(await reach(chain, node)))
    }
    const moves = seen.slice(1).map((heads, index) => ({
      best: heads.best.height - seen[index].best.height,
      finalized: heads.finalized.height - seen[index].finalized.height,
    }))
    expect(moves.some(({ best }) => best < 0)).toBe(true)
    expect(moves.some(({ best, finalized }) => best === 0 && finalized > 0)).toBe(true)
    expect(moves.every(({ finalized }) => finalized >= 0)).toBe(true)
  })

  it('gives pairs that belong together when forks come faster than replies', async () => {
    const node = await nodeOf('random', { from: 0, latency: 3 })
    const chain = await chainOf({ rpc: [node.url] })
    await reach(chain, node)
    for (let step = 0; !node.next(1 + (step % 11)).done; step++) await reach(chain, node)
    expect((await reach(chain, node)).at(-1)!.finalized.height).toBe(300)
  })

  it('has a new block after one message, also where each block is final at once', async () => {
    const node = await nodeOf('release-2022', { from: 3, instantFinality: true })
    const chain = await chainOf({ rpc: [node.url] })
    await reach(chain, node)
    const costs = []
    for (let height = 4; height <= 24; height++) {
      const before = node.stats.messages
      node.next()
      const { best, finalized } = (await reach(chain, node)).at(-1)!
      expect(finalized).toEqual(best)
      expect([await chain.block(best.hash)]).toEqual(trueBlocks(node.recording, height, height))
      costs.push(node.stats.messages - before)
    }
    // The median, since a routine poll may fall among them.
    expect(costs.sort()[10]).toBe(1)
  })

  it('guesses the hash of any standard header', async () => {
    await loadHashers()
    const { recording } = await nodeOf('random')
    for (const { hash, header } of recording.blocks.values()) expect(blake2(encodeHeader(header))).toBe(hash)
  })

  it('asks for the hashes of a chain whose headers hash otherwise', async () => {
    const methods = {
      chain_getHeader: (hash: string): NodeHeader => ({ ...node.recording.block(hash).header, stateRoot: '0x00' }),
    }
    const node = await nodeOf('release-2022', { from: 3, methods })
    const chain = await chainOf({ rpc: [node.url] })
    await reach(chain, node)
    node.next(2)
    expect((await reach(chain, node)).at(-1)!.best.height).toBe(5)
  })

  it('polls a socket that offers no subscriptions', async () => {
    const chain_subscribeNewHeads = () => {
      throw new NodeRefusal(-32601, 'Method not found', '')
    }
    const node = await nodeOf('release-2022', { from: 3, methods: { chain_subscribeNewHeads } })
    const chain = await chainOf({ rpc: [node.url], pollInterval: 0.01 })
    await reach(chain, node)
    node.next(5)
    expect((await reach(chain, node)).at(-1)!.best.height).toBe(8)
  })

  it('notices a subscription that has ended silently, and makes another', async () => {
    useQuickClock()
    const node = await nodeOf('release-2022', { from: 3 })
    const chain = await chainOf({ rpc: [node.url] })
    await reach(chain, node)
    await chain.request('system_chain')
    node.forgetSubscriptions()
    node.next()
    await reach(chain, node)
    await expect.poll(() => node.stats.calls.chain_subscribeNewHeads, { timeout: 30_000 }).toBe(2)
  })

  it('stops waiting when told to, or when closed', async () => {
    const node = await nodeOf('release-2022')
    const chain = await chainOf({ rpc: [node.url] })
    const known = (await chain.heads())!
    const stop = new AbortController()
    const waits = Promise.allSettled([chain.heads(known, stop.signal), chain.heads(known)])
    stop.abort(new Error('enough'))
    await chain.header(node.recording.block(1).hash)
    await chain.close()
    expect(await waits).toMatchObject([{ reason: { message: 'enough' } }, { reason: { code: 'SHUTTING_DOWN' } }])
    await expect(chain.hashAt(1)).rejects.toMatchObject({ code: 'SHUTTING_DOWN' })
  })
})
