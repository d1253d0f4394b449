import { afterAll, describe, expect, it } from 'vitest'
import type { Chain } from '../../src/chain/chain'
import { openChain } from '../../src/chain/open'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import { fixture, startTestNode } from '../support/node'

const node = await startTestNode(fixture('studio'))
const { recording } = node
const SYSTEM = EVENTS_KEY.slice(0, 34)
afterAll(() => node.close())

describe.each([
  ['a recording', { replay: fixture('studio') }],
  ['WebSocket', { rpc: [node.url] }],
  ['HTTP', { rpc: [node.httpUrl] }],
])('a chain from %s', async (_, source) => {
  const chain: Chain = await openChain(source)
  afterAll(() => chain.close())

  it('tells who it is and where it stands', async () => {
    expect(await chain.identity()).toMatchObject({ name: 'Studio Testnet', genesisHash: recording.block(0).hash })
    expect(await chain.heads()).toEqual(node.heads)
    expect(await chain.oldestState()).toBe(0)
    expect(await chain.hashAt(163)).toBeNull()
  })

  it('gives the finalized blocks in order, with their events', async () => {
    const blocks = []
    for await (const stride of chain.finalizedBlocks(1, 162)) blocks.push(...stride)
    expect(blocks.map((block) => block.height)).toEqual(Array.from({ length: 162 }, (_, index) => index + 1))
    for (const { height, hash, extrinsics, events } of blocks) {
      expect([hash, extrinsics]).toEqual([recording.block(height).hash, recording.block(height).extrinsics])
      expect(events).toBe(recording.storage(height, EVENTS_KEY))
    }
  })

  it('reads keys and values at a past block', async () => {
    const { hash } = recording.block(50)
    const keys = []
    for await (const page of chain.keys(SYSTEM, hash)) keys.push(...page)
    expect(keys.length).toBeGreaterThan(50)
    const values = await chain.storage([...keys, '0x00', keys[0]], hash)
    const truth = recording.entries(50, SYSTEM)
    expect(values).toEqual([...truth.map(([, value]) => value), null, truth[0][1]])
  })
})
