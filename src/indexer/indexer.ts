import { setTimeout as sleep } from 'node:timers/promises'
import { ChainClosed } from '../chain/errors'
import type { Decoder } from '../decode/decoder'
import { messageOf } from '../errors'
import { log } from '../log'
import { writeGameNames } from '../pallets/metasave/game-names'
import { isTransientDatabaseError } from '../store/errors'
import { openLedger } from '../store/ledger'
import type { Sql } from '../store/sql'
import { Follower, type FollowOptions } from './follower'
import { openPipeline } from './open-pipeline'
import { rewind } from './rewind'
import { readStoredChain } from './stored-chain'

const RETRY_MS = 1000
const REMINDER_MS = 15_000

/** Work that goes on only while this process is the one that writes. */
export interface Companion {
  onFinalized(sql: Sql, finalizedHeight: number): Promise<void>
  close(): Promise<void>
}

export interface IndexerOptions extends Omit<FollowOptions, 'from' | 'endsWhenLevel'> {
  decoder: Decoder
  from?: number
  gameNames: Map<number, string>
  /** First takes the index back below `from`, and ends once it is level with the node. */
  isReindexing?: boolean
  startCompanion?(nodeFinalizedHeight: number): Promise<Companion>
}

/** Indexes until `to`, a recording's end, or the signal. It outlasts a database that goes away and comes back. */
export async function runIndexer(options: IndexerOptions): Promise<void> {
  const { signal } = options
  // The indexer's own reads must neither queue behind the API's nor meet their time limit.
  const database = { ...options.database, ...options.database.unlimited }
  const plan = { mustRewind: options.isReindexing ?? false }
  for (let remindAt = 0; !signal.aborted;) {
    try {
      return await runAsWriter({ ...options, database }, plan)
    } catch (error) {
      if (signal.aborted && (error instanceof ChainClosed || (error as Error).name === 'AbortError')) return
      if (!isTransientDatabaseError(error)) throw error
      if (Date.now() >= remindAt) {
        log.warn(`${messageOf(error)} Indexing goes on from the last commit as soon as it can.`)
        remindAt = Date.now() + REMINDER_MS
      }
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {})
    }
  }
}

async function runAsWriter(options: IndexerOptions, plan: { mustRewind: boolean }): Promise<void> {
  const { chain, decoder, database, signal, isReindexing } = options
  const ledger = await openLedger(database, signal)
  let companion: Companion | undefined
  try {
    const heads = (await chain.heads(undefined, signal))!
    const parts = {
      chain,
      decoder,
      database,
      ledger,
      onFinalized: async (sql: Sql, height: number) => companion?.onFinalized(sql, height),
    }
    let pipeline = await openPipeline(parts, heads)
    if (plan.mustRewind) {
      await rewind(parts, options.from)
      plan.mustRewind = false
      pipeline = await openPipeline(parts, heads)
    }
    const stored = await readStoredChain(database)
    if (stored && !isReindexing && options.from !== undefined && options.from !== stored.firstHeight) {
      log.warn(
        `--from has no effect: this index started at block ${stored.firstHeight}. \`metasave reindex\` builds it again.`,
      )
    }
    await writeGameNames(database, options.gameNames)
    companion = await options.startCompanion?.(heads.finalized.height)

    const follower = new Follower(pipeline, {
      ...options,
      from: stored?.firstHeight ?? options.from ?? 0,
      endsWhenLevel: isReindexing,
    })
    await follower.follow(heads)
  } finally {
    await companion?.close()
    await ledger.close()
  }
}
