import type { Decoded, Event } from './block'
import type { Origin } from './origin'
import type { Failure } from './wrapper-events'
import type { Wrapper } from './wrappers'

/** A call with all that it wraps, before anything is known of how it went. */
export interface Plan {
  name: string
  args: Decoded
  origin: Origin
  wrapper: Wrapper | undefined
  children: Plan[]
  /** It may run calls that are not among `children`, whose wrappers then report among ours. */
  mayRunOthers: boolean
}

/** One way in which a call that succeeded could have emitted the markers from `start` up to `end`. */
export interface Reading {
  start: number
  end: number
  /** For each child in order, with those that never ran left off the end. Null where they cannot be told. */
  children: (Reading | Failure)[] | null
}

/** A batch's items from one of them to the last, as a list that readings share. */
interface Items {
  outcome: Reading | Failure
  later: Items | null
}

const AMBIGUOUS = Symbol('ambiguous')
/** Bounds the work on an extrinsic with very many hidden calls, which then counts as opaque. */
const MOST_READINGS = 200_000

/**
 * Works out how each call of a successful extrinsic went, from the markers: the events of its wrappers, in order.
 *
 * A wrapper reports after its calls have run, and a call that fails takes its markers with it. So reading from the last
 * marker back leaves no choice, but for a call that runs hidden ones: it may own any number of markers. Every choice
 * is followed, and only what all of them agree on is kept. Null where no reading explains the markers.
 */
export function readOutcomes(plan: Plan, markers: Event[]): Reading | null {
  for (const suspectsAll of [false, true]) {
    const reader = new OutcomeReader(markers, suspectsAll)
    const reading = reader.read(plan, markers.length).find(({ start }) => start === 0)
    if (reader.budget < 0) return null
    if (reading) return reading
  }
  return null
}

class OutcomeReader {
  budget = MOST_READINGS

  constructor(
    private readonly markers: Event[],
    private readonly suspectsAll: boolean,
  ) {}

  /** The readings of a successful call whose markers stop at `end`: at most one for each start. */
  read(plan: Plan, end: number): Reading[] {
    if (this.budget < 0) return []
    const readings = plan.wrapper ? this.readWrapper(plan, plan.wrapper, end) : this.readLeaf(plan, end)
    this.budget -= readings.length
    if (readings.length < 2) return readings
    const byStart = new Map<number, Reading>()
    for (const reading of readings) {
      const rival = byStart.get(reading.start)
      byStart.set(reading.start, rival ? agreement(rival, reading) : reading)
    }
    return [...byStart.values()]
  }

  private readLeaf(plan: Plan, end: number): Reading[] {
    const plain = { start: end, end, children: [] }
    if (!plan.mayRunOthers && !this.suspectsAll) return [plain]
    return [plain, ...this.readHidden(end, plan.mayRunOthers ? [] : null)]
  }

  /** Hidden calls end with a wrapper's last event, never with the mark of a batch's item. */
  private readHidden(end: number, children: Reading['children']): Reading[] {
    if (end === 0 || /\.Item(Completed|Failed)$/.test(this.markers[end - 1].name)) return []
    return Array.from({ length: end }, (_, start) => ({ start, end, children }))
  }

  private readWrapper(plan: Plan, wrapper: Wrapper, end: number): Reading[] {
    const last = this.markerBefore(end, wrapper)
    const failure = last === undefined ? null : this.failureBefore(end, wrapper)
    const around = (inner: Reading[], ...before: Failure[]) =>
      inner.map((child) => ({ start: child.start, end, children: [...before, child] }))
    const [first, second] = plan.children

    switch (wrapper.report) {
      case 'silent':
        return around(this.read(first, end))
      case 'multisigOfOne':
        return around([...this.read(first, end), ...(last === 'MultisigExecuted' ? this.read(first, end - 1) : [])])
      case 'result':
      case 'confirmed':
        return last === wrapper.events[0] ? this.readResult(first, failure, end) : []
      case 'multisig': {
        // Storing the call of an operation that the signatory has already approved emits nothing.
        const quiet = plan.args.storeCall ? [{ start: end, end, children: [] }] : []
        if (last === 'MultisigExecuted') return [...quiet, ...this.readResult(first, failure, end)]
        const isPending = last === 'NewMultisig' || last === 'MultisigApproval'
        return isPending ? [...quiet, { start: end - 1, end, children: [] }] : quiet
      }
      case 'ifElse':
        if (last === 'IfElseMainSuccess') return around(this.read(first, end - 1))
        return last === 'IfElseFallbackCalled' ? around(this.read(second, end - 1), failure!) : []
      case 'batch': {
        if (last === wrapper.events[0]) return this.readItems(plan, plan.children.length, null, end)
        if (last !== 'BatchInterrupted') return []
        const index = failure!.index!
        return index < plan.children.length ? this.readItems(plan, index, { outcome: failure!, later: null }, end) : []
      }
      case 'forceBatch': {
        const isOver = last === 'BatchCompleted' || last === 'BatchCompletedWithErrors'
        return isOver ? this.readItems(plan, plan.children.length, null, end) : []
      }
    }
  }

  /** `child` is missing where a multisig ran a stored call that could not be found. */
  private readResult(child: Plan | undefined, failure: Failure | null, end: number): Reading[] {
    if (failure) return [{ start: end - 1, end, children: [failure] }]
    if (child) return this.read(child, end - 1).map((inner) => ({ start: inner.start, end, children: [inner] }))
    return [{ start: end - 1 }, ...this.readHidden(end - 1, null)].map(({ start }) => ({ start, end, children: null }))
  }

  private readItems(plan: Plan, count: number, interruption: Items | null, end: number): Reading[] {
    const wrapper = plan.wrapper!
    let tails = new Map<number, Items | null | typeof AMBIGUOUS>([[end - 1, interruption]])
    for (let index = count - 1; index >= 0; index--) {
      const longer: typeof tails = new Map()
      for (const [place, later] of tails) {
        const add = (start: number, outcome: Reading | Failure) => {
          const items = later === AMBIGUOUS ? AMBIGUOUS : { outcome, later }
          longer.set(start, longer.has(start) ? this.itemsAgreement(longer.get(start)!, items) : items)
        }
        const mark = this.markerBefore(place, wrapper)
        if (mark === 'ItemFailed' && wrapper.report === 'forceBatch')
          add(place - 1, this.failureBefore(place, wrapper)!)
        else if (mark === 'ItemCompleted' || !wrapper.marksItems)
          for (const item of this.read(plan.children[index], wrapper.marksItems ? place - 1 : place))
            add(item.start, item)
      }
      tails = longer
    }
    return [...tails].map(([start, items]) => ({ start, end, children: items === AMBIGUOUS ? null : listOf(items) }))
  }

  private itemsAgreement(one: Items | typeof AMBIGUOUS, other: Items | typeof AMBIGUOUS): Items | typeof AMBIGUOUS {
    if (one === AMBIGUOUS || other === AMBIGUOUS || this.budget < 0) return AMBIGUOUS
    const outcomes = childrenAgreement(listOf(one), listOf(other))
    if (!outcomes) return AMBIGUOUS
    this.budget -= outcomes.length
    return outcomes.reduceRight<Items | null>((later, outcome) => ({ outcome, later }), null)!
  }

  private failureBefore(place: number, { failures }: Wrapper): Failure | null {
    const { name, args } = this.markers[place - 1]
    return failures.get(name)?.(args) ?? null
  }

  /** Its name without the pallet, if it is of the wrapper's pallet. */
  private markerBefore(place: number, { pallet }: Wrapper): string | undefined {
    const name = this.markers[place - 1]?.name
    return name?.startsWith(`${pallet}.`) ? name.slice(pallet.length + 1) : undefined
  }
}

function listOf(items: Items | null): (Reading | Failure)[] {
  const list = []
  for (; items; items = items.later) list.push(items.outcome)
  return list
}

function agreement(one: Reading, other: Reading): Reading {
  return {
    start: Math.min(one.start, other.start),
    end: Math.max(one.end, other.end),
    children: childrenAgreement(one.children, other.children),
  }
}

function childrenAgreement(one: Reading['children'], other: Reading['children']): Reading['children'] {
  if (!one || one.length !== other?.length) return null
  if (one.some((outcome, index) => 'start' in outcome !== 'start' in other[index])) return null
  return one.map((outcome, index) => {
    const rival = other[index]
    if ('start' in outcome) return agreement(outcome, rival as Reading)
    return outcome.error === (rival as Failure).error ? outcome : { error: undefined }
  })
}
