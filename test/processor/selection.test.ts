import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import type { Chain } from '../../src/chain/chain'
import { parseAddress } from '../../src/decode/address'
import type { Block } from '../../src/decode/block'
import { Decoder } from '../../src/decode/decoder'
import { chainHandleOf, selectionOf, type SquidBlock } from '../../src/processor/selection'
import { EventType, StorageType, sts } from '../../src/types/support'
import { hexOf } from '../decode/made-chain'
import { decodeRecording } from '../decode/recorded'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { ALL_FIELDS, everything, expectSame, PROCESSORS, subsquidsBlocks, type Processor } from './differential'

let node: TestNode
let chain: Chain
let blocks: Block[]

beforeAll(async () => {
  node = await startTestNode(fixture('studio'))
  ;({ chain, blocks } = await decodeRecording(fixture('studio')))
})
afterAll(async () => {
  await chain.close()
  await node.close()
})

const processor = () => new SubstrateBatchProcessor()
const select = async (asking: Processor, given: Block[]) =>
  (await selectionOf(asking).blocksOf(given, chain)) as unknown as SquidBlock<typeof ALL_FIELDS>[]

test.each(Object.entries(PROCESSORS))("gives what Subsquid's RPC source gives: %s", async (_, create) => {
  const theirs = await subsquidsBlocks(create(), node.url)
  expect(expectSame(await select(create(), blocks), theirs, blocks, create())).toBeGreaterThan(20)
})

test('where a batch ends changes nothing, at an upgrade and at a new session too', async () => {
  const alone = await Promise.all(blocks.map((block) => select(everything(), [block])))
  const headers = (given: SquidBlock<typeof ALL_FIELDS>[]) => given.map(({ header }) => ({ ...header }))
  expect(headers(alone.flat())).toEqual(headers(await select(everything(), blocks)))
  const [{ header }] = alone[152]
  expect(header.specVersion).toBe(header._runtime.specVersion + 1)
})

test('opens more wrappers than Subsquid, and knows derived origins', async () => {
  const calls = (await select(everything(), blocks.slice(2, 8))).flatMap((block) => block.calls)
  const under = (name: string) => calls.filter(({ parentCall }) => parentCall?.name === name)
  const outcomes = (name: string) => under(name).map(({ address, success }) => `${address.at(-1)} ${success}`)
  expect(outcomes('Utility.if_else')).toEqual(['0 true', '0 false', '1 true'])
  expect(under('Utility.with_weight').map(({ origin }) => origin.value.__kind)).toEqual(['Root'])
  expect(under('Utility.as_derivative')[0].origin.value.value).toBe(
    parseAddress('5E3wj6reXntQ8WTwYawi2Ev86TPhxSXtbtkmdNMZtKRstRJx'),
  )
})

test("typegen's types decode events, and read the storage of a block and of its parent", async () => {
  const feePaid = new EventType('TransactionPayment.TransactionFeePaid', sts.struct({ actualFee: sts.bigint() }))
  const number = new StorageType('System.Number', 'Default', [], sts.number())
  const accounts = new StorageType('System.Account', 'Default', [sts.bytes()], sts.struct({ nonce: sts.number() }))
  const [{ header, events }] = await select(processor().addEvent({ name: [feePaid.name] }), [blocks[7]])
  expect(feePaid.decode(events[0]).actualFee).toBe(108157435n)
  expect([await number.get(header), await number.get(header.getParent())]).toEqual([7, 6])
  const paged = []
  for await (const page of accounts.getPairsPaged(3, header)) paged.push(...page)
  expect(paged.length).toBe((await blocks[7].state.entries('System.Account')).length)
  expect(await accounts.getPairs(header)).toEqual(paged)
})

test("items have the methods of Subsquid's, and keep their links out of their JSON", async () => {
  const [{ extrinsics, events }] = await select(everything(), [blocks[7]])
  const encoded = extrinsics.slice(1).map((extrinsic) => (extrinsic as unknown as { encode(): Uint8Array }).encode())
  expect(encoded.map(hexOf)).toEqual(blocks[7].raw.extrinsics.slice(1))
  const last = events.at(-1)!
  expect(last.getExtrinsic().getCall().block.height).toBe(7)
  expect(() => last.getCall()).toThrow(`Call is not set on event ${last.id}`)
  expect(Object.keys(JSON.parse(JSON.stringify(last))).join()).toBe('id,index,name,extrinsicIndex,args,phase,topics')
})

test('_chain answers from the same chain, at a block or at its head', async () => {
  const { rpc } = chainHandleOf(chain)
  const key = blocks[7].runtime.encodeStorageKey('System.Number')
  expect(
    await rpc.batchCall([
      { method: 'chain_getBlockHash', params: [7] },
      { method: 'state_getStorageAt', params: [key, blocks[7].hash] },
    ]),
  ).toEqual([blocks[7].hash, '0x07000000'])
  expect(await rpc.call('state_queryStorageAt', [[key]])).toMatchObject([{ changes: [[key, '0xa2000000']] }])
})

test('says what it could not read, and makes up no outcome', async () => {
  const { raw } = blocks[7]
  const damaged = { ...raw, extrinsics: raw.extrinsics.with(1, '0x0400'), events: null }
  const [block] = await select(everything().addCall({}), await new Decoder(chain).decode([damaged]))
  expect(block.unreadable).toMatchObject([
    { kind: 'EXTRINSIC', index: 1 },
    { kind: 'EVENTS', index: 0 },
  ])
  expect(block.calls.map(({ extrinsicIndex }) => extrinsicIndex)).not.toContain(1)
  expect(new Set([...block.calls, ...block.extrinsics].map(({ success }) => success))).toEqual(new Set([undefined]))
  expect((await select(everything(), blocks)).flatMap(({ unreadable }) => unreadable)).toEqual([])
})

describe('what a processor asks for', () => {
  test('has ranges within its block range', () => {
    const asking = processor()
      .setBlockRange({ from: 5 })
      .addEvent({ range: { from: 0, to: 9 } })
      .addCall({ range: { from: 20 } })
    expect(selectionOf(asking).ranges).toEqual([{ from: 5, to: 9 }, { from: 20 }])
  })

  test('has a fingerprint that follows what is asked, and not how or where', () => {
    const print = (asking: Processor) => selectionOf(asking).fingerprint
    const usual = () => processor().addEvent({ name: ['A.a', 'B.b'] })
    const alike = processor()
      .setRpcEndpoint(process.env.NEVER_SET!)
      .setGateway(node.httpUrl)
      .setPrometheusPort(0)
      .setFields({ event: { args: true, phase: false } })
      .addEvent({ call: false, name: ['B.b', 'A.a'] })
    expect(print(alike)).toBe(print(usual()))
    const others = [
      usual(),
      usual().setBlockRange({ from: 1 }),
      usual().setFields({ event: { args: false } }),
      usual().setTypesBundle({ types: { GameID: 'u64' } }),
      usual().addCall({}),
      usual().addCall({ name: [] }),
      processor().addEvent({ name: ['A.a', 'B.b'], call: true }),
    ]
    expect(new Set(others.map(print)).size).toBe(others.length)
  })

  const ofNewerVersion = (request: object) =>
    Object.assign(processor(), { getBatchRequests: () => [{ range: { from: 0 }, request }] })

  test.each([
    ['the option subcalls of a request for calls', processor().addCall({ subcalls: true } as object)],
    ['requests for reviveEvents', ofNewerVersion({ reviveEvents: [{}] })],
    ['the field block.author', ofNewerVersion({ fields: { block: { author: true } } })],
    ['asks for no block', processor()],
    ['not a SubstrateBatchProcessor', {} as Processor],
  ])('is refused by name: %s', (words, asking) => {
    expect(() => selectionOf(asking)).toThrow(words)
  })
})
