import { constants, PerformanceObserver, type NodeGCPerformanceDetail, type PerformanceEntry } from 'node:perf_hooks'
import { getHeapStatistics, setFlagsFromString } from 'node:v8'

/** On a large machine V8 lets the heap grow to four times what is live before it collects, so a long run's memory creeps. */
const GROWTH_PERCENT = 70
const ROOMY_HEAP_BYTES = 220 * 2 ** 20

export function tuneV8(): void {
  setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`)
  // What outlives one collection during the start would be taken for long-lived from then on, such as every decoded event.
  setFlagsFromString('--no-allocation-site-pretenuring')
  // These two spare the other cores, which PostgreSQL and the node need, more than they cost this one.
  setFlagsFromString('--no-parallel-scavenge')
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150')
}

/** To collect a small heap each time that it has grown by a share of itself takes a tenth of a backfill's time. */
export function giveSmallHeapRoom(): void {
  let mostLive = 0
  // The flag counts from the next collection on, so it goes by the most that was ever live.
  const adjust = () => {
    mostLive = Math.max(mostLive, getHeapStatistics().used_heap_size)
    const toRoomy = Math.round(100 * (ROOMY_HEAP_BYTES / mostLive - 1))
    setFlagsFromString(`--heap-growing-percent=${Math.min(150, Math.max(GROWTH_PERCENT, toRoomy))}`)
  }
  adjust()
  new PerformanceObserver((list) => {
    const collections = list.getEntries() as (PerformanceEntry & { detail?: NodeGCPerformanceDetail })[]
    if (collections.some(({ detail }) => detail?.kind === constants.NODE_PERFORMANCE_GC_MAJOR)) adjust()
  }).observe({ type: 'gc' })
}
