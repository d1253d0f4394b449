import { describe, expect, it } from 'vitest'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import { backfill, captureLog, chainOf, eventually, nodeOf, reach, trueBlocks } from './following'
import { writeRecording, chainOfBlocks } from './made-up-recording'
import { loadRecording } from '../../src/chain/recording/load'

describe.each(['url', 'httpUrl'] as const)('one node, at its %s', (url) => {
  it('is waited for aloud when it is down at the start', async () => {
    const node = await nodeOf('release-2022')
    await node.stop()
    const lines = captureLog()
    const chain = await chainOf({ rpc: [node[url]] })
    const identity = chain.identity()
    await eventually(() => expect(lines[0]).toMatch(`Cannot reach the node at ${node[url]}: connect ECONNREFUSED`))
    await node.resume()
    expect((await identity).genesisHash).toBe(node.recording.base.hash)
    expect(lines.at(-1)).toBe(`The node at ${node[url]} answers.`)
  })

  it('may cut its connections in a backfill', async () => {
    const node = await nodeOf('random', { latency: 2 })
    captureLog()
    const chain = await chainOf({ rpc: [node[url]] })
    let strides = 0
    const blocks = await backfill(chain, 0, 300, () => void (strides++ < 2 && node.drop()))
    expect(blocks).toEqual(trueBlocks(node.recording, 0, 300))
  })

  it('is dropped when it falls mute, and taken up again', async () => {
    const node = await nodeOf('release-2022', { from: 5 })
    const lines = captureLog()
    const chain = await chainOf({ rpc: [node[url]], timeout: 0.6, pollInterval: 0.02 })
    await reach(chain, node)
    node.faults.mute = true
    node.next(3)
    const hash = chain.hashAt(2)
    await eventually(() => expect(lines.join()).toMatch('it sent nothing for 0.3 s'))
    node.faults.mute = false
    expect(await hash).toBe(node.recording.block(2).hash)
    await reach(chain, node)
  })
})

describe('several nodes', () => {
  it('carry on when one is down at the start and another dies in a backfill', async () => {
    const [down, dying, good] = [await nodeOf('random'), await nodeOf('random'), await nodeOf('random')]
    await down.stop()
    captureLog()
    const chain = await chainOf({ rpc: [down.url, dying.url, good.httpUrl] })
    await chain.heads()
    const blocks = await backfill(chain, 0, 300, () => void dying.stop())
    expect(blocks).toEqual(trueBlocks(good.recording, 0, 300))
    expect(dying.stats.calls.chain_getBlock).toBeGreaterThan(0)
    expect(good.stats.calls.chain_getBlock).toBeGreaterThan(0)
  })

  it('follow the one that is ahead, and take nothing back when only one that lags is left', async () => {
    const [lagging, ahead] = [await nodeOf('studio', { from: 20 }), await nodeOf('studio', { from: 60 })]
    const lines = captureLog()
    const chain = await chainOf({ rpc: [lagging.url, ahead.url] })
    await reach(chain, ahead)
    await eventually(() => expect(lines.join()).toMatch(`${lagging.url} is 40 blocks behind`))
    await ahead.stop()
    const { hash } = ahead.recording.block(50)
    const reads = Promise.all([chain.storage([EVENTS_KEY], hash), chain.hashAt(50), backfill(chain, 45, 50)])
    const next = chain.heads(ahead.heads)
    lagging.next(10)
    await eventually(() => expect(lines.join()).toMatch('Waiting for a node to catch up'))
    expect(chain.lastHeads).toEqual(ahead.heads)
    lagging.next(31)
    expect((await next)!.best.height).toBeGreaterThanOrEqual(60)
    await reach(chain, lagging)
    expect(await reads).toEqual([[ahead.recording.storage(50, EVENTS_KEY)], hash, trueBlocks(ahead.recording, 45, 50)])
  })

  it('agree on a shorter branch, whichever moves first', async () => {
    const nodes = [await nodeOf('studio', { from: 118 }), await nodeOf('studio', { from: 118 })]
    const chain = await chainOf({ rpc: nodes.map((node) => node.url) })
    await reach(chain, nodes[0])
    for (let step = 0, done = false; !done; step++) {
      nodes[step % 2].next()
      done = nodes[1 - (step % 2)].next().done
      await reach(chain, nodes[0])
    }
    expect(chain.lastHeads!.finalized.height).toBe(162)
  })

  it('turn to an archive for what the first has pruned, and wait for it when it is down', async () => {
    const [pruned, archive] = [await nodeOf('studio', { prune: 5 }), await nodeOf('studio')]
    const lines = captureLog()
    const chain = await chainOf({ rpc: [pruned.url, archive.url] })
    expect(await chain.oldestState()).toBe(0)
    expect(await backfill(chain, 0, 162)).toEqual(trueBlocks(archive.recording, 0, 162))
    await archive.stop()
    const values = chain.storage([EVENTS_KEY], archive.recording.block(9).hash)
    await eventually(() => expect(lines.join()).toMatch('Waiting for one that is down'))
    await archive.resume()
    expect(await values).toEqual([archive.recording.storage(9, EVENTS_KEY)])
  })

  it('leave a caller who cannot wait with an error', async () => {
    const node = await nodeOf('release-2022')
    captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    await expect(chain.request('no_such')).rejects.toMatchObject({ code: 'NODE_REFUSED', rpcCode: -32601 })
    await node.stop()
    await expect(chain.request('system_chain')).rejects.toMatchObject({ code: 'NODE_UNAVAILABLE' })
  })
})

describe('a node of another chain', () => {
  it('is never used, though it is first, ahead, and the only one left', async () => {
    const [other, ours] = [await nodeOf('studio'), await nodeOf('release-2022', { from: 10 })]
    const lines = captureLog()
    const chain = await chainOf({ rpc: [other.url, ours.url] }, { genesisHash: ours.recording.base.hash })
    expect(await chain.heads()).toEqual(ours.heads)
    await eventually(() => expect(lines.join()).toMatch(`${other.url} is on another chain, "Studio Testnet"`))
    await ours.stop()
    const blocks = backfill(chain, 0, 8)
    await eventually(() => expect(lines.join()).toMatch('Lost the node'))
    await ours.resume()
    expect(await blocks).toEqual(trueBlocks(ours.recording, 0, 8))
    expect(other.stats.calls.chain_getBlock).toBeUndefined()
  })

  it('does not decide the chain by answering sooner than the first', async () => {
    const [first, second] = [await nodeOf('release-2022', { latency: 30 }), await nodeOf('studio')]
    captureLog()
    const chain = await chainOf({ rpc: [first.url, second.url] })
    expect((await chain.identity()).genesisHash).toBe(first.recording.base.hash)
  })

  it('is an error where there is no other', async () => {
    const node = await nodeOf('studio')
    const chain = await chainOf({ rpc: [node.url] }, { genesisHash: `0x${'11'.repeat(32)}` })
    await expect(chain.identity()).rejects.toMatchObject({
      code: 'WRONG_CHAIN',
      message: expect.stringMatching(/--db/),
    })
  })

  it('is noticed when it takes the place of ours, even with the same genesis', async () => {
    const before = await nodeOf(await loadRecording(writeRecording(chainOfBlocks(6, 'a'))))
    captureLog()
    const chain = await chainOf({ rpc: [before.url] })
    const known = (await chain.heads())!
    await before.stop()
    await nodeOf(await loadRecording(writeRecording(chainOfBlocks(9, 'b'))), { port: Number(new URL(before.url).port) })
    await expect(chain.heads(known)).rejects.toMatchObject({
      code: 'WRONG_CHAIN',
      message: expect.stringMatching(/reset/),
    })
  })
})
