import type { DataRequest } from './subsquid-internals'

/**
 * What a request may select, judged by names alone. Subsquid's filter has the last word, but its items are costly to
 * make, so it sees only these.
 */
export interface Candidates {
  isEvent(name: string): boolean
  /** An event that may bring its call or its extrinsic along. */
  isEventWithRelatives(name: string): boolean
  /** Undefined where no call is asked for. */
  isCall?(name: string): boolean
  /** A call may bring its events along. */
  callsBringEvents: boolean
}

interface Named {
  /** Undefined for any name. */
  name?: string[]
  extrinsic?: boolean
  call?: boolean
  stack?: boolean
  events?: boolean
}

const known = new WeakMap<DataRequest, Candidates>()

export function candidatesOf(request: DataRequest): Candidates {
  if (!known.has(request)) known.set(request, findCandidates(request))
  return known.get(request)!
}

function findCandidates(request: DataRequest): Candidates {
  const events: Named[] = [
    ...(request.events ?? []),
    ...narrowed(request.evmLogs, 'EVM.Log'),
    ...narrowed(request.contractsEvents, 'Contracts.ContractEmitted'),
    ...(request.gearMessagesQueued ?? []).map((each) => ({ ...each, name: ['Gear.MessageQueued'] })),
    ...(request.gearUserMessagesSent ?? []).map((each) => ({ ...each, name: ['Gear.UserMessageSent'] })),
  ]
  const calls: Named[] = [...(request.calls ?? []), ...narrowed(request.ethereumTransactions, 'Ethereum.transact')]
  return {
    isEvent: nameTest(events),
    isEventWithRelatives: nameTest(events.filter(({ extrinsic, call, stack }) => extrinsic || call || stack)),
    isCall: calls.length > 0 ? nameTest(calls) : undefined,
    callsBringEvents: calls.some((each) => each.events),
  }
}

/** Subsquid's filter lets every item through for such a request, unless it lists addresses or the like. */
function narrowed(requests: Named[] | undefined, name: string): Named[] {
  return (requests ?? []).map((each) => (Object.values(each).some(Array.isArray) ? { ...each, name: [name] } : each))
}

function nameTest(requests: Named[]): (name: string) => boolean {
  if (requests.some(({ name }) => !name)) return () => true
  const names = new Set(requests.flatMap(({ name }) => name!))
  return (name) => names.has(name)
}
