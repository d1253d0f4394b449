import type { FieldSelection, Block as ProcessorBlock } from '@subsquid/substrate-processor'
import type { Runtime } from '@subsquid/substrate-runtime'
import type { Chain, Hex } from '../chain/chain'
import type * as decoded from '../decode/block'
import { hidesCalls, ownersOfEvents, placeCalls, type PlacedCall } from './call-places'
import { candidatesOf } from './candidates'
import { FieldFiller, fieldsOf, type Fields } from './fields'
import type { HeaderFacts } from './header-facts'
import { newCall, newEvent, newExtrinsic } from './items'
import { connectedRuntime } from './storage-rpc'
import * as subsquid from './subsquid-internals'

/** A part of a block that is missing from what a handler gets. */
export interface Unreadable {
  /** An extrinsic's call, the events from `index` on, or calls that a wrapper in an extrinsic may have run. */
  kind: decoded.Unreadable['kind'] | 'CALLS'
  /** Of the extrinsic, or of the first event. */
  index: number
  reason: string
}

/** Subsquid's block model. */
export type SquidBlock<Selected extends FieldSelection = FieldSelection> = ProcessorBlock<Selected> & {
  unreadable: Unreadable[]
}

/** The block with the items that the request selects, and the fields that it names. */
export function toSquidBlock<Selected extends FieldSelection = FieldSelection>(
  source: decoded.Block,
  request: subsquid.DataRequest,
  chain: Chain,
  facts: HeaderFacts,
): SquidBlock<Selected> {
  const fields = fieldsOf(request)
  const block = new subsquid.Block(headerOf(source, fields, chain, facts))
  const placed = addCandidates(block, source, request)
  if (block.events.length > 0 || block.calls.length > 0) {
    subsquid.setUpItems(block)
    subsquid.filterBlockBatch([{ range: { from: 0 }, request }], [block])
    const fill = new FieldFiller(source, fields)
    for (const extrinsic of block.extrinsics) fill.extrinsic(extrinsic)
    for (const call of block.calls) fill.call(call, placed.get(call)!)
    for (const event of block.events) fill.event(event)
  }
  return Object.assign(block, { unreadable: unreadableIn(source) }) as unknown as SquidBlock<Selected>
}

function headerOf(source: decoded.Block, { block: wanted }: Fields, chain: Chain, { version, validator }: HeaderFacts) {
  const { height, hash, parentHash, time, raw } = source
  const { specName, specVersion, implName, implVersion } = version
  const header = new subsquid.BlockHeader(
    connectedRuntime(source.runtime, chain),
    connectedRuntime(source.parentState.runtime, chain),
    { height, hash, parentHash, specName, specVersion, implName, implVersion },
  )
  if (wanted.digest) header.digest = { logs: [...raw.header.digest.logs] }
  if (wanted.extrinsicsRoot) header.extrinsicsRoot = raw.header.extrinsicsRoot as Hex
  if (wanted.stateRoot) header.stateRoot = raw.header.stateRoot as Hex
  if (wanted.timestamp) header.timestamp = height === 0 ? 0 : (time ?? undefined)
  if (wanted.validator) header.validator = validator
  return header
}

/** Adds the items that the request may select, with no more than Subsquid's filter looks at. */
function addCandidates(block: subsquid.Block, source: decoded.Block, request: subsquid.DataRequest) {
  const { isEvent, isEventWithRelatives, isCall, callsBringEvents } = candidatesOf(request)
  const { header } = block
  const { runtime } = source
  const placedCalls = new Map<subsquid.Call, PlacedCall>()

  const addEvent = (event: decoded.Event, callAddress?: number[]) => {
    const item = newEvent(header, event.index)
    item.name = event.name
    if (event.extrinsicIndex !== null) item.extrinsicIndex = event.extrinsicIndex
    if (callAddress) item.callAddress = callAddress
    addEventKeys(item, event, runtime, request)
    block.events.push(item)
  }

  for (const extrinsic of source.extrinsics) {
    const { index, events } = extrinsic
    const named = events.filter(({ name }) => isEvent(name))
    if (named.length === 0 && !isCall) continue
    const placed = placeCalls(runtime, extrinsic)
    const hasCall = isCall !== undefined && placed.some(({ call }) => isCall(call.name))
    if (hasCall || named.some(({ name }) => isEventWithRelatives(name))) {
      block.extrinsics.push(newExtrinsic(header, index))
      for (const each of placed) {
        const item = newCall(header, index, each.address)
        item.name = each.call.name
        addCallKeys(item, each.call, runtime, request)
        placedCalls.set(item, each)
        block.calls.push(item)
      }
    }
    const candidates = hasCall && callsBringEvents ? events : named
    if (candidates.length === 0) continue
    const owners = ownersOfEvents(placed)
    for (const event of candidates) addEvent(event, owners.get(event))
  }
  for (const event of source.events) {
    const isOutside = event.extrinsicIndex === null || event.extrinsicIndex >= source.extrinsics.length
    if (isOutside && isEvent(event.name)) addEvent(event)
  }
  return placedCalls
}

/** The addresses and topics that requests for contracts, EVM and Gear go by. */
function addEventKeys(item: subsquid.Event, event: decoded.Event, runtime: Runtime, request: subsquid.DataRequest) {
  const { evmLogs, contractsEvents, gearMessagesQueued, gearUserMessagesSent } = request
  if (!evmLogs && !contractsEvents && !gearMessagesQueued && !gearUserMessagesSent) return
  const keyed = { name: event.name, args: event.args } as Parameters<typeof subsquid.setEvmLog>[1]
  if (evmLogs) subsquid.setEvmLog(runtime, keyed)
  if (contractsEvents) subsquid.setEmittedContractAddress(runtime, keyed)
  if (gearMessagesQueued || gearUserMessagesSent) subsquid.setGearProgramId(runtime, keyed)
  const { _evmLogAddress, _evmLogTopics, _contractAddress, _gearProgramId } = keyed
  Object.assign(item, { _evmLogAddress, _evmLogTopics, _contractAddress, _gearProgramId })
}

function addCallKeys(item: subsquid.Call, call: decoded.Call, runtime: Runtime, request: subsquid.DataRequest) {
  if (!request.ethereumTransactions) return
  const keyed = { name: call.name, args: call.args } as Parameters<typeof subsquid.setEthereumTransact>[1]
  subsquid.setEthereumTransact(runtime, keyed)
  item._ethereumTransactTo = keyed._ethereumTransactTo
  item._ethereumTransactSighash = keyed._ethereumTransactSighash
}

function unreadableIn({ unreadable, extrinsics, runtime }: decoded.Block): Unreadable[] {
  const reason = "a wrapper's events do not tell what became of its calls"
  const hiding = extrinsics.filter(({ call }) => hidesCalls(runtime, call))
  return [...unreadable, ...hiding.map(({ index }): Unreadable => ({ kind: 'CALLS', index, reason }))]
}
