import type { Runtime } from '@subsquid/substrate-runtime'
import { ownName } from '../../decode/pallet-names'
import type { Block } from '../../decode/block'
import { burnt, rollover, spending } from '../../types/treasury/events'
import type { SquidBlock } from '../../processor/squid-block'
import type { Transaction } from '../../store/commit'
import { type Skip, writeSkips } from '../../store/skips'
import type { Preparation, SubjectContext } from '../../subject'

const fields = { block: { timestamp: true } } as const
const namesIn = (runtime: Runtime) => [spending, burnt, rollover].map(({ name }) => ownName(runtime, name))

type PeriodEnd = SquidBlock<typeof fields>
type Event = PeriodEnd['events'][number]

/** Reads Subsquid's block model, which is loaded only once a block ends a period. */
export function spendPeriods({ chain }: SubjectContext): Preparation {
  const ends: Block[] = []
  return {
    read(block) {
      if (endsPeriod(block)) ends.push(block)
    },
    async finish() {
      if (ends.length === 0) return async () => {}
      const { toSquidBlock } = await import('../../processor/squid-block.js')
      const blocks = ends.map((end) => {
        const request = { fields, events: [{ name: namesIn(end.runtime) }] }
        return toSquidBlock<typeof fields>(end, request, chain, { version: end.runtime })
      })
      return (transaction) => savePeriods(blocks, transaction)
    },
  }
}

function endsPeriod({ runtime, events }: Block): boolean {
  const end = ownName(runtime, rollover.name)
  return runtime.hasEvent(end) && events.some(({ name }) => name === end)
}

async function savePeriods(blocks: PeriodEnd[], { store, sql }: Transaction): Promise<void> {
  const { SpendPeriod } = await import('../../model/index.js')
  const skips: Skip[] = []
  const periods = blocks.flatMap(({ header: { height, timestamp }, events }) => {
    const amounts = amountsIn(events)
    if (!amounts) {
      skips.push({
        height,
        item: rollover.name,
        reason: 'UNKNOWN_SHAPE',
        detail: 'the amounts of its spend period cannot be read',
      })
      return []
    }
    const time = timestamp === undefined ? null : new Date(timestamp)
    return [new SpendPeriod({ id: String(height).padStart(10, '0'), height, time, ...amounts })]
  })
  await store.insert(periods)
  await writeSkips(sql, 'governance', skips)
}

function amountsIn(events: Event[]) {
  const [budget, burntAmount, kept] = [spending, burnt, rollover].map(({ name }) => {
    const event = events.find((each) => each.name === ownName(each.block._runtime, name))
    // Nothing is burnt while an approved spend waits for funds.
    return event ? amountOf(event) : name === burnt.name ? 0n : null
  })
  if (budget === null || burntAmount === null || kept === null) return null
  return { budget, spent: budget - burntAmount - kept, burnt: burntAmount, rollover: kept }
}

function amountOf(event: Event): bigint | null {
  if (spending.v100.is(event)) return spending.v100.decode(event).budgetRemaining
  if (burnt.v100.is(event)) return burnt.v100.decode(event).burntFunds
  if (rollover.v100.is(event)) return rollover.v100.decode(event).rolloverBalance
  // Old runtimes do not name the field, and the typed events know the pallet only by its usual name.
  const args = event.block._runtime.decodeJsonEventRecordArguments(event)
  const [only, ...others] = typeof args === 'bigint' ? [args] : Object.values(args ?? {})
  return typeof only === 'bigint' && others.length === 0 ? only : null
}
