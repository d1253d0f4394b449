import { pause } from '../async/pause'
import type { BlockId, Chain, Heads } from '../chain/chain'
import { StateUnavailable } from '../chain/errors'
import { UserError } from '../errors'
import { nameOf } from '../heads/gaps'
import { log } from '../log'
import { lastStandingBlock } from './advance'
import { backfill } from './backfill'
import { snapshotHeight } from './first-block'
import type { Pipeline } from './pipeline'

const TRIES = 5
const WAIT_MS = 1000
const REMINDER_MS = 30_000

export interface OutageOptions {
  chain: Chain
  /** Whether the index may go on without the blocks that every node has pruned. */
  allowsGaps?: boolean
  to?: number
  signal: AbortSignal
}

/** What the index does once the nodes have pruned a state that it needs next. */
export class Outage {
  /** Since the last commit. */
  private failures = 0
  private failedAt?: BlockId | null
  private remindAt = 0

  constructor(
    private readonly pipeline: Pipeline,
    private readonly options: OutageOptions,
  ) {}

  /** Returns where advancing is worth another try, and otherwise throws. `heads` end at `to`. */
  async overcome(cause: StateUnavailable, heads: Heads): Promise<void> {
    const { pipeline } = this
    const { chain, allowsGaps, to = Infinity, signal } = this.options
    if (pipeline.tip?.hash !== this.failedAt?.hash) [this.failedAt, this.failures] = [pipeline.tip, 0]
    const [base, oldest] = [await lastStandingBlock(chain, pipeline), await chain.oldestState()]
    const isPruned = oldest > base.height
    if (isPruned && !allowsGaps) {
      throw this.stuck(
        cause,
        'Catch up from an archive node. Or start with --gaps allow, to keep the history so far and go on from the state that the node has.',
      )
    }
    if (isPruned && oldest > to) throw this.stuck(cause, `A gap would reach past --to ${to}. Use an archive node.`)

    try {
      if (!isPruned) throw cause
      if (await this.waitsForEndpoints(base, oldest)) return
      // The heads are from before the outage.
      if (oldest > heads.finalized.height) return await pause(WAIT_MS, this.options.signal)
      // Only nodes that are level tell their oldest state, so one that lags may have these blocks all the same.
      pipeline.restartAt(base)
      await backfill(chain, pipeline, base.height + 1, oldest, signal).catch(async (error: unknown) => {
        if (!(error instanceof StateUnavailable)) throw error
        if (!signal.aborted) await this.jump(heads)
      })
    } catch (error) {
      if (!(error instanceof StateUnavailable)) throw error
      if (++this.failures < TRIES) return
      const remedy = 'It prunes faster than a snapshot can be read. Raise its --state-pruning, or use an archive node.'
      throw this.stuck(error, isPruned ? remedy : '')
    } finally {
      pipeline.restartAt(pipeline.tip)
    }
  }

  /** In one transaction: retracts what the chain has dropped, and brings all that is stored up to a later block. */
  private async jump(heads: Heads): Promise<void> {
    const { pipeline } = this
    const { chain } = this.options
    const [base, oldest] = [await lastStandingBlock(chain, pipeline), await chain.oldestState()]
    if (await this.waitsForEndpoints(base, oldest)) return
    const clear = chain.isRecorded ? oldest : snapshotHeight(oldest, heads.finalized.height, this.failures)
    const height = Math.max(base.height + 2, clear)
    if (height > heads.finalized.height) return pause(WAIT_MS, this.options.signal)

    const gap = { fromHeight: base.height + 1, toHeight: height - 1 }
    log.info(`No node has the state that follows block ${base.height}. Taking a snapshot of block ${height}.`)
    pipeline.restartAt(base)
    for await (const blocks of chain.finalizedBlocks(height, height)) {
      const step = await pipeline.prepare(blocks, gap)
      await pipeline.commit([step], step.last, async (sql) => {
        await sql.query('insert into store.gaps (from_height, to_height) values ($1, $2)', [
          gap.fromHeight,
          gap.toHeight,
        ])
      })
    }
    log.warn(`The index has gone on without ${nameOf(gap)}. Block ${height} has the net changes, with source STORAGE.`)
  }

  private async waitsForEndpoints(base: BlockId, oldest: number): Promise<boolean> {
    const awaited = this.options.chain.endpointsShortOf?.(oldest) ?? []
    if (awaited.length === 0) return false
    if (performance.now() >= this.remindAt) {
      this.remindAt = performance.now() + REMINDER_MS
      log.warn(
        `Waiting for ${awaited.join(' and ')}, which may have the blocks after ${base.height} that the others have pruned. ` +
          'To go on with a gap instead, leave out of --rpc what is down or behind.',
      )
    }
    await pause(WAIT_MS, this.options.signal)
    return true
  }

  private stuck({ code, problem }: StateUnavailable, remedy: string): UserError {
    return new UserError(
      code,
      `The index cannot go on from block ${this.pipeline.tip!.height}. ${problem} ${remedy}`.trim(),
    )
  }
}
