import { pause } from '../async/pause'
import { ChainClosed } from '../chain/errors'
import type { Decoder } from '../decode/decoder'
import { log } from '../log'
import type { Ledger } from '../store/commit'
import { codeOf, explain, READ_ONLY_TRANSACTION, TransientDatabaseError } from '../store/errors'
import { openLedger } from '../store/ledger'
import type { Sql } from '../store/sql'
import type { Companion } from '../subject'
import { Follower, type FollowOptions } from './follower'
import { openPipeline } from './open-pipeline'
import type { PipelineParts } from './pipeline'
import { rewind } from './rewind'
import { readStoredChain } from './stored-chain'
import { applyChoice, checkChoice, type SubjectChoice } from './subject-choice'

const RETRY_MS = 1000
const REMINDER_MS = 15_000

export interface IndexerOptions
  extends Omit<FollowOptions, 'from' | 'endsWhenLevel'>, Pick<PipelineParts, 'prove' | 'keepHistory'> {
  decoder: Decoder
  from?: number
  /** First takes the index back below `from`, and ends once it is level with the node. */
  isReindexing?: boolean
  choice?: SubjectChoice
  undoBlocks?: number
}

interface Plan {
  mustRewind: boolean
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
      // Read-only from the start is a mistake. Later it is a failover, or a host's answer to a full disk.
      const isReadOnlyNow =
        codeOf(error) === READ_ONLY_TRANSACTION || (remindAt > 0 && codeOf(error) === 'DATABASE_READ_ONLY')
      const failure = isReadOnlyNow
        ? new TransientDatabaseError('DATABASE_READ_ONLY', 'The database has become read-only.')
        : explain(error)
      if (!(failure instanceof TransientDatabaseError)) throw error
      if (Date.now() >= remindAt) {
        const level = failure.code === 'DISK_FULL' ? 'error' : 'warn'
        log[level](`${failure.message} Indexing goes on from the last commit as soon as it can. [${failure.code}]`)
        remindAt = Date.now() + REMINDER_MS
      }
      await pause(RETRY_MS, signal)
    }
  }
}

/** A standby may take over the moment that the lock is lost, so that ends the work without waiting for a failed commit. */
async function runAsWriter(options: IndexerOptions, plan: Plan): Promise<void> {
  const ledger = await openLedger(options.database, options.signal)
  const term = new AbortController()
  const end = () => term.abort()
  for (const signal of [options.signal, ledger.lost]) {
    if (signal.aborted) end()
    signal.addEventListener('abort', end)
  }
  try {
    await write({ ...options, signal: term.signal }, ledger, plan).catch((error: unknown) => {
      if (!term.signal.aborted || (error as Error).name !== 'AbortError') throw error
    })
    if (ledger.lost.aborted && !options.signal.aborted)
      throw new TransientDatabaseError('DATABASE_UNAVAILABLE', "The database has ended the indexer's connection.")
  } finally {
    options.signal.removeEventListener('abort', end)
    await ledger.close()
  }
}

async function write(options: IndexerOptions, ledger: Ledger, plan: Plan): Promise<void> {
  const { chain, decoder, database, subjects, signal, isReindexing, choice = {} } = options
  const companions: Companion[] = []
  const closings: (Promise<void> | undefined)[] = []
  const closeCompanions = () => {
    closings.push(...companions.map((companion) => companion.close?.()))
    return Promise.all(closings)
  }
  // The follower may be held up by a node that is down. A failure to close is met below.
  ledger.lost.addEventListener('abort', () => void closeCompanions().catch(() => {}))
  try {
    for (const { accompany } of subjects) if (accompany) companions.push(await accompany({ database, chain, signal }))
    const heads = (await chain.heads(undefined, signal))!
    const parts = {
      chain,
      decoder,
      database,
      subjects,
      prove: options.prove,
      undoBlocks: options.undoBlocks,
      keepHistory: options.keepHistory,
      ledger,
      async onFinalized(sql: Sql, height: number) {
        for (const companion of companions) await companion.onFinalized?.(sql, height)
      },
    }
    let pipeline = await openPipeline(parts, heads, { willRewind: plan.mustRewind })
    await checkChoice(parts, choice)
    const hasRewound = plan.mustRewind
    if (plan.mustRewind) await rewind(parts, options.from, choice)
    plan.mustRewind = false
    if ((await applyChoice(parts, choice)) || hasRewound) pipeline = await openPipeline(parts, heads)
    const stored = await readStoredChain(database)
    const began = stored?.prunedFrom ?? stored?.firstHeight
    if (stored && !isReindexing && options.from !== undefined && options.from !== began) {
      log.warn(`--from has no effect: this index started at block ${began}. \`metasave reindex\` builds it again.`)
    }
    for (const companion of companions) await companion.beforeIndexing?.(heads)

    const follower = new Follower(pipeline, {
      ...options,
      from: stored?.firstHeight ?? options.from ?? 0,
      endsWhenLevel: isReindexing,
    })
    await follower.follow(heads)
    if (signal.aborted) return
    // One that has failed must not cut the others short.
    const endings = companions.map((companion) => companion.afterIndexing?.())
    await Promise.allSettled(endings)
    await Promise.all(endings)
  } finally {
    await closeCompanions()
  }
}
