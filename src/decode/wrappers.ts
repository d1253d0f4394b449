import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded } from './block'
import { carriersOf } from './carried-calls'
import { isFallbackAccount } from './ethereum'
import { accountOf, derivativeAccount, multisigAccount, originOfCaller, ROOT, type Origin } from './origin'
import { perRuntime } from './per-runtime'
import { failureReaderOf, resultOf, type FailureReader } from './wrapper-events'

/** How a wrapper that succeeded tells what became of its calls. `outcomes.ts` has a rule for each. */
export type Report =
  /** It fails if its call does. */
  | 'silent'
  /** Its last event holds its call's result. */
  | 'result'
  /** It fails if its call does, and else ends with an event of its own. */
  | 'confirmed'
  | 'batch'
  | 'forceBatch'
  | 'ifElse'
  | 'multisig'
  /** Silent, but newer runtimes add `MultisigExecuted`. */
  | 'multisigOfOne'

interface Shape {
  report: Report
  /** Arguments that it must have. */
  args: string[]
  /** Events that it ends or parts its calls with. Its pallet must have the first. */
  events: string[]
  /** Of the call that it wraps at this place. */
  origin(args: Decoded, outer: Origin, place: number): Origin
}

export interface Wrapper extends Shape {
  pallet: string
  /** Older batches do not mark the end of each item. */
  marksItems: boolean
  /** For each of `events` that its pallet has, by `Pallet.Name`. */
  failures: Map<string, FailureReader>
}

const same: Shape['origin'] = (_, outer) => outer
const root: Shape['origin'] = () => ROOT
const named = (name: string) => (args: Decoded) => accountOf(args[name])
const caller: Shape['origin'] = (args) => originOfCaller(args.asOrigin)
const derivative: Shape['origin'] = (args, outer) => derivativeAccount(outer, args.index)
const multisig: Shape['origin'] = (args, outer) => multisigAccount(outer, args.otherSignatories, args.threshold ?? 1)
const each: Shape['origin'] = (args, _, place) => accountOf(args.calls[place].from)
const fallback: Shape['origin'] = (_, outer) => (outer && isFallbackAccount(outer) ? outer : null)

const BATCH = ['BatchCompleted', 'BatchInterrupted', 'BatchCompletedWithErrors', 'ItemCompleted', 'ItemFailed']
const MULTISIG = ['MultisigExecuted', 'NewMultisig', 'MultisigApproval']

/** A call is of the first shape that fits it. */
const SHAPES = (
  [
    ['batch', 'batch', ['calls'], BATCH, same],
    ['batch_all', 'batch', ['calls'], BATCH, same],
    ['force_batch', 'forceBatch', ['calls'], BATCH, same],
    ['batch', 'batch', ['calls', 'approvals'], ['BatchApplied'], each],
    ['batch_v2', 'batch', ['calls', 'approvals'], ['BatchApplied'], each],
    ['if_else', 'ifElse', ['main', 'fallback'], ['IfElseMainSuccess', 'IfElseFallbackCalled'], same],
    ['as_derivative', 'silent', ['index', 'call'], [], derivative],
    ['as_sub', 'silent', ['index', 'call'], [], derivative],
    ['as_limited_sub', 'silent', ['index', 'call'], [], derivative],
    ['with_weight', 'silent', ['call', 'weight'], [], root],
    ['as_recovered', 'silent', ['account', 'call'], [], named('account')],
    ['dispatch_as_fallback_account', 'silent', ['call'], [], fallback],
    ['mandate', 'result', ['call'], ['RootOp'], root],
    ['relay_tx', 'result', ['target', 'call'], ['RelayedTx'], named('target')],
    ['dispatch_as', 'result', ['asOrigin', 'call'], ['DispatchedAs'], caller],
    ['dispatch_as_fallible', 'result', ['asOrigin', 'call'], ['DispatchedAs'], caller],
    ['sudo', 'result', [], ['Sudid'], root],
    ['sudo_unchecked_weight', 'result', ['call'], ['Sudid'], root],
    ['sudo_as', 'result', ['who'], ['SudoAsDone'], named('who')],
    ['proxy', 'result', ['real', 'call'], ['ProxyExecuted'], named('real')],
    ['proxy', 'result', ['address', 'call'], ['ProxyExecuted'], named('address')],
    ['proxy', 'confirmed', ['address', 'call'], ['ProxyExecuted'], named('address')],
    ['proxy_announced', 'result', ['real', 'call'], ['ProxyExecuted'], named('real')],
    ['as_multi', 'multisig', ['threshold', 'otherSignatories', 'call'], MULTISIG, multisig],
    ['approve_as_multi', 'multisig', ['threshold', 'otherSignatories', 'callHash'], MULTISIG, multisig],
    ['as_multi_threshold_1', 'multisigOfOne', ['otherSignatories', 'call'], MULTISIG, multisig],
  ] satisfies [string, Report, string[], string[], Shape['origin']][]
).map(([name, report, args, events, origin]): [string, Shape] => [name, { report, args, events, origin }])

export interface Wrappers {
  /** By `Pallet.call_name`. */
  calls: Map<string, Wrapper>
  /** The events that wrappers report with, by `Pallet.Name`. */
  markers: Set<string>
}

/** A runtime's wrappers, known by their names, arguments and events, in whichever pallets they stand. */
export const wrappersOf = perRuntime((runtime: Runtime): Wrappers => {
  const wrappers: Wrappers = { calls: new Map(), markers: new Set() }
  for (const [qualified, { pallet, name, fields }] of Object.entries(runtime.calls.definitions)) {
    for (const [shapeName, shape] of SHAPES) {
      if (shapeName !== name || !shape.args.every((arg) => fields.some((field) => field.name === arg))) continue
      if (!carriersOf(runtime).has(qualified) && name !== 'approve_as_multi') continue
      const failures = failureReadersOf(runtime, pallet, shape)
      if (!failures) continue
      const marksItems = failures.has(`${pallet}.ItemCompleted`)
      wrappers.calls.set(qualified, { ...shape, pallet, marksItems, failures })
      for (const event of failures.keys()) wrappers.markers.add(event)
      break
    }
  }
  return wrappers
})

/** Null where the pallet's events would not tell what became of the calls. */
function failureReadersOf(runtime: Runtime, pallet: string, { report, events }: Shape): Wrapper['failures'] | null {
  const names = events.map((event) => `${pallet}.${event}`)
  if (names.length > 0 && !runtime.hasEvent(names[0])) return null
  if ((report === 'result' || report === 'multisig') && !resultOf(runtime, names[0])) return null
  const readers: Wrapper['failures'] = new Map()
  for (const name of names.filter((name) => runtime.hasEvent(name))) {
    const read = failureReaderOf(runtime, name)
    if (!read) return null
    readers.set(name, read)
  }
  return readers
}
