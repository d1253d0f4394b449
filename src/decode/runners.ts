import type { Runtime } from '@subsquid/substrate-runtime'
import { carriersOf } from './carried-calls'
import { perRuntime } from './per-runtime'
import { wrappersOf } from './wrappers'

/** The kinds of pallet that run calls by themselves and say so with an event. */
export type RunnerKind = 'scheduler' | 'collective' | 'whitelist' | 'democracy' | 'xcm' | 'messages'

interface Shape {
  kind: RunnerKind
  /** The events that report a run. */
  events: string[]
  /** A storage item or a call that tells such a pallet from others with like events. */
  sign?: string
  /** Its calls that may run a call there and then. Its other calls only keep or send the ones they carry. */
  running: RegExp | null
}

const SHAPES: Shape[] = [
  { kind: 'scheduler', events: ['Dispatched'], sign: 'Agenda', running: null },
  {
    kind: 'collective',
    events: ['Executed', 'MemberExecuted'],
    sign: 'ProposalOf',
    running: /^(execute|propose|vote.*|close.*)$/,
  },
  { kind: 'whitelist', events: ['WhitelistedCallDispatched'], running: /^dispatch_/ },
  { kind: 'democracy', events: ['Executed'], sign: 'ReferendumInfoOf', running: /^enact_proposal$/ },
  { kind: 'xcm', events: ['Attempted'], sign: 'execute', running: /^execute/ },
  { kind: 'messages', events: ['Processed', 'ProcessingFailed'], sign: 'BookStateFor', running: /overweight$/ },
  { kind: 'messages', events: ['ExecutedDownward', 'ExecutedUpward', 'OverweightServiced'], running: /overweight$/ },
  { kind: 'messages', events: ['Success', 'Fail'], sign: 'InboundXcmpMessages', running: /overweight$/ },
]

export interface Runners {
  /** By the `Pallet.Name` of an event that reports a run. */
  events: Map<string, RunnerKind>
  /** Calls that may run another, which an event of `events` then reports. */
  running: Set<string>
  /** Calls that carry calls to an end that we do not know. */
  opaque: Set<string>
}

export const runnersOf = perRuntime((runtime: Runtime): Runners => {
  const runners: Runners = { events: new Map(), running: new Set(), opaque: new Set() }
  const shapes = new Map<string, Shape>()
  for (const [qualified, { pallet, name }] of Object.entries(runtime.events.definitions)) {
    const has = (sign: string) => runtime.hasStorageItem(`${pallet}.${sign}`) || runtime.hasCall(`${pallet}.${sign}`)
    const shape = SHAPES.find(({ events, sign }) => events.includes(name) && (!sign || has(sign)))
    if (!shape) continue
    runners.events.set(qualified, shape.kind)
    shapes.set(pallet, shape)
  }
  for (const [qualified, { pallet, name }] of Object.entries(runtime.calls.definitions)) {
    const shape = shapes.get(pallet)
    if (shape?.running?.test(name)) runners.running.add(qualified)
    else if (!shape && carriersOf(runtime).has(qualified) && !wrappersOf(runtime).calls.has(qualified))
      runners.opaque.add(qualified)
  }
  return runners
})
