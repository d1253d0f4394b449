import type { Hex } from '../chain/chain'
import type { Block, Call, CallData, Event } from '../decode/block'
import { someCall } from '../decode/call-tree'
import { carriedCalls } from '../decode/carried-calls'
import { type Skips, UnknownShape } from './skips'
import type { Args, Shapes, Term } from './vocabulary'

interface Place {
  /** The pallet and the item, as this runtime calls them. */
  pallet: string
  item: string
  /** Orders a block's steps. A call comes before its events, and an early batch's items before all of theirs. */
  position: number
  /** The event's index. Null for a call. */
  event: number | null
  extrinsic: number | null
  /** On whose behalf a call ran. */
  origin: Hex | null
}

/** An event, or a call that took effect. */
export type Step<Table extends Shapes, Name extends keyof Table = keyof Table> = {
  [Each in Name]: Place & { name: Each; args: Args<Table[Each]> }
}[Name]

type AnyStep = Step<Shapes>

/** False where the block is sure to have neither steps nor hints. */
export function mayHaveSteps(block: Block, terms: Map<string, Term>): boolean {
  return (
    block.hasDispatches ||
    block.events.some(({ name }) => terms.has(name)) ||
    someCall(block, ({ name, isOpaque }) => isOpaque || terms.has(name))
  )
}

export function stepsOf(block: Block, terms: Map<string, Term>, skips: Skips): AnyStep[] {
  const placed: { order: number; step: AnyStep | null }[] = []
  for (const event of block.events) {
    if (!terms.has(event.name)) continue
    const place = { event: event.index, extrinsic: event.extrinsicIndex, origin: null }
    placed.push({ order: event.index, step: stepOf(terms, skips, event, place) })
  }
  for (const extrinsic of block.extrinsics) {
    let order = extrinsic.events[0]?.index ?? block.events.length
    let nextEvent = order
    const visit = (call: Call): void => {
      if (!call.success) return
      order = Math.max(order, call.events[0]?.index ?? nextEvent)
      if (terms.has(call.name)) {
        const place = { event: null, extrinsic: extrinsic.index, origin: call.origin }
        placed.push({ order: order - 0.5, step: stepOf(terms, skips, call, place) })
      }
      nextEvent = order
      call.children.forEach(visit)
      nextEvent = Math.max(nextEvent, (call.events.at(-1)?.index ?? -1) + 1)
    }
    if (extrinsic.call) visit(extrinsic.call)
  }
  return placed
    .sort((one, other) => one.order - other.order)
    .flatMap(({ step }, position) => (step ? [{ ...step, position }] : []))
}

/** Calls that may have run out of sight, as by a motion or the scheduler. They say only what to read again. */
export async function hintsOf(block: Block, terms: Map<string, Term>, skips: Skips): Promise<AnyStep[]> {
  const hints: (AnyStep | null)[] = []
  const open = (call: CallData): void => {
    if (terms.has(call.name)) hints.push(stepOf(terms, skips, call, { event: null, extrinsic: null, origin: null }))
    carriedCalls(block.runtime, call).forEach(open)
  }
  const visit = (call: Call): void => {
    if (call.isOpaque) carriedCalls(block.runtime, call).forEach(open)
    call.children.forEach(visit)
  }
  for (const { call } of block.extrinsics) if (call) visit(call)
  if (block.hasDispatches) for (const { call } of await block.dispatches()) if (call) open(call)
  return hints.filter((hint) => hint !== null)
}

function stepOf(
  terms: Map<string, Term>,
  skips: Skips,
  source: Event | CallData,
  place: Omit<Place, 'pallet' | 'item' | 'position'>,
): AnyStep | null {
  const { parse, ...names } = terms.get(source.name)!
  try {
    return { ...names, position: 0, ...place, args: parse(source.args) }
  } catch (error) {
    if (!(error instanceof UnknownShape)) throw error
    skips.add(source.name, 'UNKNOWN_SHAPE', error.message, place.event)
    return null
  }
}
