import { setTimeout as sleep } from 'node:timers/promises'
import type { Chain } from '../chain/chain'
import type { Decoder } from '../decode/decoder'
import { openLedger } from '../store/ledger'
import type { Database, Sql } from '../store/sql'
import { openPipeline } from './open-pipeline'

const POLL_MS = 200

export async function isRepairRequested(sql: Sql): Promise<boolean> {
  return (await sql.prepared('select 1 from store.chain where is_repair_requested')).length > 0
}

/** Only the holder of the writer's lock may write, so this asks the running indexer, and does it itself if there is none. */
export async function repair(database: Database, chain: Chain, decoder: Decoder): Promise<void> {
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
    const pipeline = await openPipeline({ chain, decoder, database, ledger }, (await chain.heads())!)
    await pipeline.repair()
  } finally {
    done.abort()
    await opening.then((ledger) => ledger.close()).catch(() => {})
  }
}
