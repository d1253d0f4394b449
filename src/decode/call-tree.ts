import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import type { Block, Call, CallData, DispatchError, Event } from './block'
import { carriedCalls } from './carried-calls'
import { describeError } from './dispatch-error'
import { ROOT, type Origin } from './origin'
import { readOutcomes, type Plan, type Reading } from './outcomes'
import { runnersOf, type Runners } from './runners'
import type { Failure } from './wrapper-events'
import { wrappersOf, type Wrappers } from './wrappers'

/** What an extrinsic's own events say of it. `success` is null where they could not be read. */
export interface Verdict {
  success: boolean | null
  error: DispatchError | null
  events: Event[]
}

/** Calls that multisigs had stored, by hash. */
export type StoredCalls = ReadonlyMap<Hex, CallData>

const NONE: never[] = []

/** Opens the wrappers of one runtime's extrinsics. */
export class CallTrees {
  private readonly wrappers: Wrappers
  private readonly runners: Runners

  constructor(private readonly runtime: Runtime) {
    this.wrappers = wrappersOf(runtime)
    this.runners = runnersOf(runtime)
  }

  build(data: CallData, signer: Hex | null, verdict: Verdict, stored?: StoredCalls): Call {
    const plan = this.plan(data, signer, stored)
    const { success, error, events } = verdict
    if (success === null) return { ...callOf(plan, false, null, events), isOpaque: true }
    if (!success) return { ...this.unsuccessful(plan, error), events }
    if (!plan.wrapper) {
      const call = callOf(plan, true, null, events)
      // Wrappers' events under a call that wraps nothing mean that it ran others: a contract's doing, for one.
      call.isOpaque = this.runners.opaque.has(plan.name) || (!plan.mayRunOthers && events.some(this.isMarker))
      return call
    }
    const markers = events.filter(this.isMarker)
    const reading = readOutcomes(plan, markers) ?? { start: 0, end: markers.length, children: null }
    return { ...this.successful(plan, reading, eventsBetween(events, markers)), events }
  }

  private readonly isMarker = (event: Event) => this.wrappers.markers.has(event.name)

  private plan({ name, args }: CallData, origin: Origin, stored: StoredCalls | undefined): Plan {
    const wrapper = this.wrappers.calls.get(name)
    if (!wrapper) {
      const mayRunOthers = this.runners.running.has(name) || this.runners.opaque.has(name)
      return { name, args, origin, wrapper, children: NONE, mayRunOthers }
    }
    const storedCall = stored?.get(args.callHash)
    const carried = storedCall ? [storedCall] : carriedCalls(this.runtime, { name, args })
    const children = carried.map((child, place) => this.plan(child, wrapper.origin(args, origin, place), stored))
    return { name, args, origin, wrapper, children, mayRunOthers: false }
  }

  private successful(plan: Plan, reading: Reading, eventsOf: (plan: Plan, reading: Reading) => Event[]): Call {
    const call = callOf(plan, true, null, eventsOf(plan, reading))
    const outcomes = reading.children
    call.isOpaque = outcomes === null || this.runners.opaque.has(plan.name)
    if (outcomes === null) return call
    call.children = plan.children.map((child, index) => {
      const outcome: Reading | Failure | undefined = outcomes[index]
      if (outcome && 'start' in outcome) return this.successful(child, outcome, eventsOf)
      return this.unsuccessful(child, outcome?.error ? describeError(this.runtime, outcome.error) : null)
    })
    return call
  }

  private unsuccessful(plan: Plan, error: DispatchError | null): Call {
    const call = callOf(plan, false, error, NONE)
    if (plan.wrapper) call.children = plan.children.map((child) => this.unsuccessful(child, null))
    return call
  }
}

function callOf({ name, args, origin }: Plan, success: boolean, error: DispatchError | null, events: Event[]): Call {
  const isRoot = origin === ROOT
  return { name, args, origin: isRoot ? null : origin, isRoot, success, error, children: NONE, isOpaque: false, events }
}

/** A call's events run from the marker before its first, to its own last marker or else to the next one. */
function eventsBetween(events: Event[], markers: Event[]): (plan: Plan, reading: Reading) => Event[] {
  const places = new Map(events.map((event, place) => [event, place]))
  // The items of an old batch all share one range.
  const ranges = new Map<string, Event[]>()
  return ({ wrapper }, { start, end }) => {
    const from = start > 0 ? places.get(markers[start - 1])! + 1 : 0
    const endsWithMarker = wrapper && end > start && wrapper.events.length > 0
    const to = endsWithMarker ? places.get(markers[end - 1])! + 1 : (places.get(markers[end]) ?? events.length)
    const key = `${from}-${to}`
    if (!ranges.has(key)) ranges.set(key, events.slice(from, to))
    return ranges.get(key)!
  }
}

/** Calls `visit` for a call and all that it wraps, in the order in which they were begun. */
export function walkCalls(call: Call | null, visit: (call: Call) => void): void {
  if (!call) return
  visit(call)
  for (const child of call.children) walkCalls(child, visit)
}

export function someCall(block: Block, test: (call: Call) => boolean): boolean {
  const holds = (call: Call): boolean => test(call) || call.children.some(holds)
  return block.extrinsics.some(({ call }) => call !== null && holds(call))
}
