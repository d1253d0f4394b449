import type { Block } from '../../decode/block'
import { EventType, sts } from '../../types/support'
import { burnt, rollover, spending } from '../../types/treasury/events'
import type { SquidBlock } from '../../processor/squid-block'
import type { Transaction } from '../../store/commit'
import { type Skip, writeSkips } from '../../store/skips'
import type { Indexing, SubjectContext } from '../../subject'

const fields = { block: { timestamp: true } } as const
const REQUEST = { fields, events: [{ name: [spending.name, burnt.name, rollover.name] }] }

type PeriodEnd = SquidBlock<typeof fields>
type Event = PeriodEnd['events'][number]

/** Reads Subsquid's block model, which is loaded only once a block ends a period. */
export function spendPeriods({ chain }: SubjectContext): Indexing {
  return {
    async prepare(batch) {
      const ends = batch.blocks.filter(endsPeriod)
      if (ends.length === 0) return async () => {}
      const { toSquidBlock } = await import('../../processor/squid-block.js')
      const blocks = ends.map((end) => toSquidBlock<typeof fields>(end, REQUEST, chain, { version: end.runtime }))
      return (transaction) => savePeriods(blocks, transaction)
    },
  }
}

function endsPeriod(block: Block): boolean {
  return block.runtime.hasEvent(rollover.name) && block.events.some(({ name }) => name === rollover.name)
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
    const event = events.find((each) => each.name === name)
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
  const unnamed = new EventType(event.name, sts.bigint())
  return unnamed.is(event) ? unnamed.decode(event) : null
}
