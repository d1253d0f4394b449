import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import type { RpcDataSource } from '@subsquid/substrate-processor/lib/ds-rpc'
import type { Block, Call, Event, Extrinsic } from '@subsquid/substrate-processor/lib/mapping'
import { expect } from 'vitest'
import type * as decoded from '../../src/decode/block'
import { walkCalls } from '../../src/decode/call-tree'
import { fieldsOf } from '../../src/processor/fields'
import { settingsOf } from '../../src/processor/subsquid-internals'

export type Processor = SubstrateBatchProcessor<any>

export const ALL_FIELDS = {
  block: { digest: true, extrinsicsRoot: true, stateRoot: true, timestamp: true, validator: true },
  extrinsic: { error: true, fee: true, hash: true, signature: true, success: true, tip: true, version: true },
  call: { args: true, error: true, name: true, origin: true, success: true },
  event: { args: true, name: true, phase: true, topics: true },
} as const

export const everything = () =>
  new SubstrateBatchProcessor().setFields(ALL_FIELDS).addEvent({}).addCall({ extrinsic: true })

/** What the processor's own RPC source makes of a node's finalized blocks. */
export async function subsquidsBlocks(processor: Processor, url: string): Promise<Block[]> {
  const internals = processor.setRpcEndpoint(url) as unknown as {
    getRpcDataSource(): RpcDataSource
    getChainRpcClient(): { close(): void }
  }
  const blocks: Block[] = []
  try {
    for await (const batch of internals.getRpcDataSource().getFinalizedBlocks(settingsOf(processor)!.requests, true))
      blocks.push(...batch.blocks)
    return blocks
  } finally {
    internals.getChainRpcClient().close()
  }
}

const ids = (items: { id: string }[]) => items.map(({ id }) => id)

/** All that a handler can see of a block, with the items that it refers to as their ids. */
function plain(block: unknown) {
  const { header, extrinsics, calls, events } = block as Block
  return {
    header: {
      ...header,
      runtimes: [header._runtime.specVersion, header._runtimeOfPrevBlock.specVersion],
    },
    extrinsics: extrinsics.map((each: Extrinsic) => ({
      ...each,
      links: { call: each.call?.id, subcalls: ids(each.subcalls), events: ids(each.events) },
    })),
    calls: calls.map((each: Call) => ({
      ...each,
      links: {
        extrinsic: each.extrinsic?.id,
        parentCall: each.parentCall?.id,
        subcalls: ids(each.subcalls),
        events: ids(each.events),
      },
    })),
    events: events.map((each: Event) => ({ ...each, links: { extrinsic: each.extrinsic?.id, call: each.call?.id } })),
  }
}

type PlainBlock = ReturnType<typeof plain>

/** Subsquid's RPC source also fills in fields that were not selected, which its types hide. */
function selectedOnly(block: PlainBlock, processor: Processor): PlainBlock {
  const fields = fieldsOf(settingsOf(processor)!.requests[0].request)
  const trim = <Item extends object>(kind: keyof typeof ALL_FIELDS, item: Item) =>
    Object.fromEntries(
      Object.entries(item).filter(
        ([name]) => !(name in ALL_FIELDS[kind]) || (fields[kind] as Record<string, boolean>)[name],
      ),
    ) as Item
  return {
    header: trim('block', block.header),
    extrinsics: block.extrinsics.map((each) => trim('extrinsic', each)),
    calls: block.calls.map((each) => trim('call', each)),
    events: block.events.map((each) => trim('event', each)),
  }
}

const UNOPENED = /\.(if_else|with_weight|dispatch_as_fallible|as_recovered)$/
const DERIVING = /\.(as_derivative|as_multi_threshold_1)$/

function extrinsicsWith(names: RegExp, { extrinsics }: decoded.Block): Set<number | undefined> {
  const found = new Set<number>()
  for (const { index, call } of extrinsics)
    walkCalls(call, ({ name, success }) => success && names.test(name) && found.add(index))
  return found
}

/** Without what we know and Subsquid does not: the calls of wrappers that it leaves shut, and derived origins. */
function commonPart(block: PlainBlock, source: decoded.Block): PlainBlock {
  const [shut, derived] = [UNOPENED, DERIVING].map((names) => extrinsicsWith(names, source))
  return {
    header: block.header,
    extrinsics: block.extrinsics.filter(({ index }) => !shut.has(index)),
    calls: block.calls
      .filter(({ extrinsicIndex }) => !shut.has(extrinsicIndex))
      .map((call) => (derived.has(call.extrinsicIndex) && call.address.length > 0 ? { ...call, origin: null } : call)),
    events: block.events.filter(({ extrinsicIndex }) => !shut.has(extrinsicIndex)),
  }
}

/** Returns how many items were compared. */
export function expectSame(ours: unknown[], theirs: unknown[], sources: decoded.Block[], processor: Processor): number {
  const heights = (blocks: unknown[]) => blocks.map((block) => (block as Block).header.height)
  expect(heights(ours)).toEqual(heights(theirs))
  const byHeight = new Map(sources.map((source) => [source.height, source]))
  let items = 0
  heights(theirs).forEach((height, place) => {
    const source = byHeight.get(height)!
    const actual = commonPart(plain(ours[place]), source)
    const expected = commonPart(selectedOnly(plain(theirs[place]), processor), source)
    // Its RPC source leaves `callAddress` out where no request involves calls. We always give it.
    if (!involvesCalls(processor, height)) for (const event of actual.events) delete event.callAddress
    expect(actual, `block ${height}`).toEqual(expected)
    items += expected.extrinsics.length + expected.calls.length + expected.events.length
  })
  return items
}

function involvesCalls(processor: Processor, height: number): boolean {
  const { request } = settingsOf(processor)!.requests.findLast(({ range }) => range.from <= height)!
  const { calls, ethereumTransactions, events = [], evmLogs = [], contractsEvents = [] } = request
  const relates = [...events, ...evmLogs, ...contractsEvents].some((each) => each.call || each.stack || each.extrinsic)
  return Boolean(calls || ethereumTransactions || relates)
}

const SAVES = ['Metasave', 'TemplateModule'].flatMap((pallet) => [
  `${pallet}.user_update_data_record`,
  `${pallet}.world_mod_data_record`,
])
const RESULTS = ['Metasave.WorldDataUpdate', 'Balances.Withdraw', 'System.ExtrinsicFailed', 'Session.NewSession']
const narrow = () => new SubstrateBatchProcessor()

/** Each selects something in any recording of a chain with Metasave. */
export const PROCESSORS: Record<string, () => Processor> = {
  'every item and field': everything,
  'events by name': () => narrow().addEvent({ name: RESULTS }),
  'events with their calls': () => narrow().setFields(ALL_FIELDS).addEvent({ name: RESULTS, call: true }),
  'events with their stacks': () => narrow().addEvent({ name: RESULTS, stack: true }),
  'events with their extrinsics': () =>
    narrow()
      .setFields({ extrinsic: { fee: true, success: true }, event: { args: false, phase: true } })
      .addEvent({ name: RESULTS, extrinsic: true }),
  'calls with their events': () => narrow().addCall({ name: [...SAVES, 'Utility.batch'], events: true }),
  'calls with their stacks and extrinsics': () =>
    narrow()
      .setFields({ call: { name: false, origin: true, error: true }, extrinsic: { tip: true } })
      .addCall({ name: SAVES, stack: true, extrinsic: true }),
  'requests with ranges of their own, within a block range': () =>
    narrow()
      .setBlockRange({ from: 3, to: 155 })
      .setFields({ block: { timestamp: true, validator: true } })
      .addCall({ name: SAVES, range: { from: 0, to: 6 } })
      .addEvent({ name: RESULTS, call: true, range: { from: 5, to: 12 } })
      .includeAllBlocks({ from: 20, to: 21 })
      .addEvent({ range: { from: 152 } }),
}
