import type { Block as ProcessorBlock } from '@subsquid/substrate-processor'
import { Block, BlockHeader, Call, Event, Extrinsic, setUpItems } from '@subsquid/substrate-processor/lib/mapping'
import type { Runtime } from '@subsquid/substrate-runtime'
import type * as decoded from '../decode/block'
import { callArgsToJson, eventArgsToJson } from '../decode/json'

interface Fields {
  block: { timestamp: true; specName: true; specVersion: true }
  extrinsic: { hash: true; success: true; error: true; fee: true }
  call: { success: true; error: true; origin: true }
  event: { phase: true }
}

/** Subsquid's block model, with the fields that are filled in. */
export type SquidBlock = ProcessorBlock<Fields>

/** Subsquid's JSON writes accounts as public keys. */
const PUBLIC_KEYS = { encode: (key: string) => key }

/** The one place that uses the processor's own classes for blocks, which it does not export. */
export function toSquidBlock(source: decoded.Block, connect: (runtime: Runtime) => Runtime): SquidBlock {
  const { height, hash, parentHash, runtime } = source
  const { specName, specVersion, implName, implVersion } = runtime
  const fields = {
    height,
    hash,
    parentHash,
    specName,
    specVersion,
    implName,
    implVersion,
    timestamp: source.time ?? undefined,
  }
  const header = new BlockHeader(connect(runtime), connect(source.parentState.runtime), fields)
  const block = new Block(header)
  const owners = new Map<decoded.Event, number[]>()

  const addCall = (call: decoded.Call, extrinsicIndex: number, address: number[]) => {
    const { name, success, error } = call
    const args = callArgsToJson(runtime, PUBLIC_KEYS, call) ?? undefined
    const item = new Call(header, extrinsicIndex, address)
    block.calls.push(Object.assign(item, { name, args, success, error: error ?? undefined, origin: originOf(call) }))
    for (const event of call.events) owners.set(event, address)
    call.children.forEach((child, place) => addCall(child, extrinsicIndex, [...address, place]))
  }

  for (const { index, hash, success, error, fee, call } of source.extrinsics) {
    const outcome = { hash, success, error: error ?? undefined, fee: fee ?? undefined }
    block.extrinsics.push(Object.assign(new Extrinsic(header, index), outcome))
    if (call) addCall(call, index, [])
  }
  for (const event of source.events) {
    const { name, phase, extrinsicIndex } = event
    const args = eventArgsToJson(runtime, PUBLIC_KEYS, event) ?? undefined
    const place = { phase, extrinsicIndex: extrinsicIndex ?? undefined, callAddress: owners.get(event) }
    block.events.push(Object.assign(new Event(header, event.index), { name, args, ...place }))
  }
  setUpItems(block)
  return block as unknown as SquidBlock
}

function originOf({ origin, isRoot }: decoded.Call) {
  if (isRoot) return { __kind: 'system', value: { __kind: 'Root' } }
  return origin ? { __kind: 'system', value: { __kind: 'Signed', value: origin } } : undefined
}
