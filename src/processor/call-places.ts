import type { Runtime } from '@subsquid/substrate-runtime'
import type { Call, Decoded, Event, Extrinsic } from '../decode/block'
import { wrappersOf, type Wrapper } from '../decode/wrappers'

export interface PlacedCall {
  call: Call
  /** The place of each call on the way down from the extrinsic's own. */
  address: number[]
  /** A value of the runtime's `OriginCaller`. Undefined for none, and where it cannot be known. */
  origin: Decoded
  /** Those that count as its own or its children's. Undefined where a batch does not mark off its items. */
  events: Event[] | undefined
}

const KEEPS_ORIGIN: Wrapper['report'][] = ['batch', 'forceBatch', 'ifElse']
/** Subsquid gives all their events to the call that they wrap. */
const PASSES_EVENTS: Wrapper['report'][] = ['silent', 'multisigOfOne']

/** The calls that Subsquid's model has of an extrinsic, each before those that it wraps: all that were begun. */
export function placeCalls(runtime: Runtime, { call }: Extrinsic): PlacedCall[] {
  const wrappers = wrappersOf(runtime).calls
  const placed: PlacedCall[] = []
  const place = (call: Call, address: number[], given: Decoded, events: Event[] | undefined) => {
    const origin = originOf(call) ?? given
    placed.push({ call, address, origin, events })
    const wrapper = call.success ? wrappers.get(call.name) : undefined
    if (!wrapper) return
    const inner = KEEPS_ORIGIN.includes(wrapper.report) ? origin : call.args.asOrigin
    const isMarkedOff = events !== undefined && (wrapper.report !== 'batch' || wrapper.marksItems)
    childrenBegun(call, wrapper).forEach((child, index) => {
      const own = PASSES_EVENTS.includes(wrapper.report) ? events : child.events
      place(child, [...address, index], inner, isMarkedOff ? own : undefined)
    })
  }
  if (call) place(call, [], undefined, call.events)
  return placed
}

/** The address of the innermost call that emitted each event. A failed extrinsic's have none, nor has the verdict. */
export function ownersOfEvents(placed: PlacedCall[]): Map<Event, number[]> {
  const owners = new Map<Event, number[]>()
  for (const { call, address, events = [] } of placed)
    if (call.success)
      for (const event of events) if (event.name !== 'System.ExtrinsicSuccess') owners.set(event, address)
  return owners
}

/** It holds a wrapper that succeeded, and whose events do not tell what became of its calls. */
export function hidesCalls(runtime: Runtime, call: Call | null): boolean {
  if (!call?.success) return false
  if (call.children.length > 0) return call.children.some((child) => hidesCalls(runtime, child))
  return call.isOpaque && wrappersOf(runtime).calls.has(call.name)
}

function childrenBegun({ children }: Call, { report }: Wrapper): Call[] {
  const upTo = (place: number) => (place < 0 ? children : children.slice(0, place + 1))
  if (report === 'batch') return upTo(children.findIndex(({ success }) => !success))
  if (report === 'ifElse') return upTo(children.findIndex(({ success }) => success))
  // A multisig carries its call while approvals are still missing, too.
  return report === 'multisig' ? children.filter(({ success, error }) => success || error) : children
}

function originOf({ origin, isRoot }: Call): Decoded {
  if (isRoot) return { __kind: 'system', value: { __kind: 'Root' } }
  return origin ? { __kind: 'system', value: { __kind: 'Signed', value: origin } } : undefined
}
