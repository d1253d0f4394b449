import { Counter } from 'prom-client'
import { log } from '../log'
import { metrics } from '../metrics'
import { BulkRows, type BulkTable } from './bulk-rows'
import type { BulkSql } from './sql'

/** Something of one block that cannot be known, and that the index went on without. */
export interface Skip {
  height: number
  /** An event, a call, a storage item, a constant, or a part of a subject. */
  item: string
  /** The event's index, where the item is one. */
  event?: number | null
  reason: 'UNKNOWN_SHAPE' | 'PRUNED' | 'TOO_BIG' | 'NOT_TOLD'
  detail: string
}

const SKIPS = {
  name: 'store.skips',
  columns: { height: 'int4', subject: 'text', item: 'text', event: 'int4 null', reason: 'text', detail: 'text' },
} satisfies BulkTable

export const skippedTotal = new Counter({
  name: 'metasave_history_skipped_total',
  help: 'Events, calls and storage items that could not be known, and were skipped. analytics.skipped lists them.',
  labelNames: ['item'],
  registers: [metrics],
})

const logged = new Set<string>()

/** Lists and counts each, and logs the first of its kind: a runtime with a new shape gives one in many blocks. */
export async function writeSkips(sql: BulkSql, subject: string, skips: Skip[]): Promise<void> {
  if (skips.length === 0) return
  const rows = new BulkRows(SKIPS)
  for (const skip of skips) rows.add({ subject, ...skip, event: skip.event ?? null })
  await sql.copy(rows)
  for (const { height, item, reason, detail } of skips) {
    skippedTotal.inc({ item })
    if (logged.has(`${item} ${reason}`)) continue
    logged.add(`${item} ${reason}`)
    log.warn(`Skipped ${item} in block ${height}: ${detail}. The index goes on, and analytics.skipped lists each such.`)
  }
}
