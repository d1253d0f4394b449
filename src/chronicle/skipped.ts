import { Counter } from 'prom-client'
import { messageOf } from '../errors'
import { log } from '../log'
import { metrics } from '../metrics'

export const skippedTotal = new Counter({
  name: 'metasave_history_skipped_total',
  help: 'Events, calls and storage items of staking and governance that were skipped for a shape that is not known.',
  labelNames: ['item'],
  registers: [metrics],
})

const reported = new Set<string>()

/** Counts each, and logs the first of its kind: a runtime with a new shape gives one in many blocks. */
export function reportSkipped(item: string, height: number, error: unknown): void {
  skippedTotal.inc({ item })
  if (reported.has(item)) return
  reported.add(item)
  log.warn(
    `Skipped ${item} in block ${height}, for a shape that is not known (${messageOf(error)}). The index goes on.`,
  )
}
