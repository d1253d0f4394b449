import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded } from './block'
import { carriersOf } from './carried-calls'
import { accountOf, derivativeAccount, multisigAccount, originOfCaller, ROOT, type Origin } from './origin'
import { perRuntime } from './per-runtime'

/** How a wrapper that succeeded tells what became of its calls. `outcomes.ts` has a rule for each. */
export type Report =
  /** It fails if its call does. */
  | 'silent'
  /** Its last event holds its call's result. */
  | 'result'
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
  /** Of the calls that it wraps. */
  origin(args: Decoded, outer: Origin): Origin
}

export interface Wrapper extends Shape {
  pallet: string
  /** Older batches do not mark the end of each item. */
  marksItems: boolean
}

const same: Shape['origin'] = (_, outer) => outer
const root: Shape['origin'] = () => ROOT
const named = (name: string) => (args: Decoded) => accountOf(args[name])
const caller: Shape['origin'] = (args) => originOfCaller(args.asOrigin)
const derivative: Shape['origin'] = (args, outer) => derivativeAccount(outer, args.index)
const multisig: Shape['origin'] = (args, outer) => multisigAccount(outer, args.otherSignatories, args.threshold ?? 1)

const BATCH = ['BatchCompleted', 'BatchInterrupted', 'BatchCompletedWithErrors', 'ItemCompleted', 'ItemFailed']
const MULTISIG = ['MultisigExecuted', 'NewMultisig', 'MultisigApproval']

const SHAPES = new Map<string, Shape>(
  (
    [
      ['batch', 'batch', ['calls'], BATCH, same],
      ['batch_all', 'batch', ['calls'], BATCH, same],
      ['force_batch', 'forceBatch', ['calls'], BATCH, same],
      ['if_else', 'ifElse', ['main', 'fallback'], ['IfElseMainSuccess', 'IfElseFallbackCalled'], same],
      ['as_derivative', 'silent', ['index', 'call'], [], derivative],
      ['as_sub', 'silent', ['index', 'call'], [], derivative],
      ['as_limited_sub', 'silent', ['index', 'call'], [], derivative],
      ['with_weight', 'silent', ['call', 'weight'], [], root],
      ['as_recovered', 'silent', ['account', 'call'], [], named('account')],
      ['dispatch_as', 'result', ['asOrigin', 'call'], ['DispatchedAs'], caller],
      ['dispatch_as_fallible', 'result', ['asOrigin', 'call'], ['DispatchedAs'], caller],
      ['sudo', 'result', [], ['Sudid'], root],
      ['sudo_unchecked_weight', 'result', ['call'], ['Sudid'], root],
      ['sudo_as', 'result', ['who'], ['SudoAsDone'], named('who')],
      ['proxy', 'result', ['real', 'call'], ['ProxyExecuted'], named('real')],
      ['proxy_announced', 'result', ['real', 'call'], ['ProxyExecuted'], named('real')],
      ['as_multi', 'multisig', ['threshold', 'otherSignatories', 'call'], MULTISIG, multisig],
      ['approve_as_multi', 'multisig', ['threshold', 'otherSignatories', 'callHash'], MULTISIG, multisig],
      ['as_multi_threshold_1', 'multisigOfOne', ['otherSignatories', 'call'], MULTISIG, multisig],
    ] satisfies [string, Report, string[], string[], Shape['origin']][]
  ).map(([name, report, args, events, origin]) => [name, { report, args, events, origin }]),
)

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
    const shape = SHAPES.get(name)
    if (!shape?.args.every((arg) => fields.some((field) => field.name === arg))) continue
    if (!carriersOf(runtime).has(qualified) && name !== 'approve_as_multi') continue
    if (shape.events.length > 0 && !runtime.hasEvent(`${pallet}.${shape.events[0]}`)) continue
    wrappers.calls.set(qualified, { ...shape, pallet, marksItems: runtime.hasEvent(`${pallet}.ItemCompleted`) })
    for (const event of shape.events) wrappers.markers.add(`${pallet}.${event}`)
  }
  return wrappers
})
