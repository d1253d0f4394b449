import { setTimeout as sleep } from 'node:timers/promises'
import { openLedger } from '../store/ledger'
import type { Sql } from '../store/sql'
import { openPipeline } from './open-pipeline'
import type { IndexParts } from './pipeline'

const POLL_MS = 200

export async function isRepairRequested(sql: Sql): Promise<boolean> {
  return (await sql.prepared('select 1 from store.chain where is_repair_requested')).length > 0
}

/** Only the holder of the writer's lock may write, so this asks the running indexer, and does it itself if there is none. */
export async function repair(parts: IndexParts): Promise<void> {
  const { database, chain } = parts
  await database.query('update store.chain set is_repair_requested = true')
  const done = new AbortController()
  const byIndexer = async () => {
    while (!done.signal.aborted && (await isRepairRequested(database))) await sleep(POLL_MS)
    return null
  }
  const opening = openLedger(database, done.signal)
  try {
    const ledger = await Promise.race([opening, byIndexer()])
    if (!ledger) return
    const pipeline = await openPipeline({ ...parts, ledger }, (await chain.heads())!)
    await pipeline.repair()
  } finally {
    done.abort()
    await opening.then((ledger) => ledger.close()).catch(() => {})
  }
}
