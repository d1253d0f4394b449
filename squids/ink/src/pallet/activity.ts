import type { Block, Call, Event } from './fields'
import { palletCallOf, palletEventOf, type Hash, type PalletCall, type PalletEvent } from './shapes'

/** Events in a row that one call emitted, or a batch that does not mark off its items, or the runtime itself. */
export interface Run {
  events: PalletEvent[]
  /** One call of a contract, or one instantiation, emitted all of it. */
  isOneCall: boolean
}

export interface PlacedCall extends PalletCall {
  /** Events with a lower index came before it. */
  start: number
  /** The event that reports it. Failed calls have none, and older runtimes none for a message. */
  report?: PalletEvent
}

/** What the pallet did in a block, for all contracts. */
export interface Activity {
  events: PalletEvent[]
  calls: PlacedCall[]
  runOf: Map<PalletEvent, Run>
}

export function activityOf(block: Block, hash: Hash): Activity {
  const events = block.events.map(palletEventOf)
  const runOf = new Map<PalletEvent, Run>()
  const runs = new Map<string, Run>()
  let run: Run | undefined
  for (const event of events) {
    const key = ownerOf(event.source)
    if (!run || ownerOf(run.events[0].source) !== key) runs.set(key, (run = { events: [], isOneCall: false }))
    run.events.push(event)
    runOf.set(event, run)
  }

  let next = 0
  const calls = block.calls.map((source): PlacedCall => {
    while (next < events.length && isBefore(events[next].source, source)) next++
    return { ...palletCallOf(source, hash), start: events[next]?.source.index ?? Infinity }
  })

  const unmarked = new Map<Run, PlacedCall[]>()
  for (const call of calls.filter(({ source }) => source.success)) {
    const { extrinsicIndex, address } = call.source
    const own = runs.get(`${extrinsicIndex} ${address}`)
    if (own) {
      own.isOneCall = true
      call.report = own.events.findLast(({ kind }) => kind === call.kind)
    } else if (call.kind === 'instantiated') {
      const shared = address
        .map((_, depth) => runs.get(`${extrinsicIndex} ${address.slice(0, depth)}`))
        .findLast(Boolean)
      if (shared) unmarked.set(shared, [...(unmarked.get(shared) ?? []), call])
    }
  }
  for (const [shared, instantiations] of unmarked) pairInOrder(instantiations, shared)
  return { events, calls, runOf }
}

/** In older runtimes a constructor may revert in a call that succeeds, so the order tells only if the counts agree. */
function pairInOrder(calls: PlacedCall[], { events }: Run): void {
  for (const deployer of new Set(calls.map(({ caller }) => caller))) {
    const own = calls.filter(({ caller }) => caller === deployer)
    const reports = events.filter((event) => event.kind === 'instantiated' && event.caller === deployer)
    if (reports.length === own.length) own.forEach((call, place) => (call.report = reports[place]))
  }
}

function ownerOf({ phase, extrinsicIndex, callAddress }: Event): string {
  return `${extrinsicIndex ?? phase} ${callAddress ?? 'none'}`
}

function isBefore({ phase, extrinsicIndex, callAddress = [] }: Event, call: Call): boolean {
  if (extrinsicIndex === undefined) return phase === 'Initialization'
  if (extrinsicIndex !== call.extrinsicIndex) return extrinsicIndex < call.extrinsicIndex
  const parting = callAddress.findIndex((place, depth) => place !== call.address[depth])
  return parting >= 0 && callAddress[parting] < call.address[parting]
}
