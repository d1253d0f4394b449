import { once } from 'node:events'
import { pause } from '../async/pause'
import { Wakeup } from '../async/wakeup'
import type { Heads } from '../chain/chain'
import { FalseProof, StateUnavailable } from '../chain/errors'
import { UserError } from '../errors'
import { log } from '../log'
import type { Database } from '../store/sql'
import type { Subject } from '../subject'
import { advance } from './advance'
import { backfill } from './backfill'
import { chooseFirstHeight } from './first-block'
import { Outage, type OutageOptions } from './outage'
import type { Pipeline } from './pipeline'
import { isRepairRequested } from './repair'
import { checkSameHistory } from './stored-chain'
import { SubjectCatchUp } from './subject-catch-up'
import { buildDeferredIndexes } from './upkeep'

const REPAIR_POLL_MS = 1000
const RETRY_MS = 200
const LONGEST_RETRY_MS = 30_000
const SNAPSHOT_TRIES = 5

export interface FollowOptions extends OutageOptions {
  database: Database
  subjects: Subject[]
  /** Where an empty index starts. */
  from: number
  /** Ends once this block is final and stored. */
  to?: number
  endsWhenLevel?: boolean
  /** At the end of a recording, stays the writer until the signal aborts. */
  staysAtEnd?: boolean
  /** The node has announced these heads. */
  onHeads?(heads: Heads): void
}

/** Keeps one pipeline level with the chain. */
export class Follower {
  private hasCaughtUp = false
  private isNodeBehind = false
  private snapshotTries = 0
  private repairCheckAt = 0
  /** Since the last commit. */
  private lies = 0
  private readonly outage: Outage
  private readonly catchUp: SubjectCatchUp

  constructor(
    private readonly pipeline: Pipeline,
    private readonly options: FollowOptions,
  ) {
    this.outage = new Outage(pipeline, options)
    this.catchUp = new SubjectCatchUp(pipeline)
  }

  /** Returns at `to`, at the end of a recording, or once the signal has aborted. */
  async follow(start: Heads): Promise<void> {
    const { chain, signal, endsWhenLevel, to = Infinity } = this.options
    for (let heads: Heads | null = start; heads && !signal.aborted;) {
      const tipBefore = this.pipeline.tip
      const isLevel = await this.moveTowards(await this.clamped(heads)).catch((error: unknown) =>
        this.outlastLie(error),
      )
      if (signal.aborted) return
      if (this.pipeline.tip?.hash !== tipBefore?.hash) this.lies = 0
      const isDone = (this.pipeline.stored.finalized?.height ?? -1) >= to
      const isEnding = isDone || (isLevel && !!endsWhenLevel)
      if ((isLevel && this.pipeline.tip) || isDone) {
        await this.onLevel()
        if (!this.isNodeBehind && (await this.catchUp.takeTurn(isEnding))) {
          heads = chain.lastHeads ?? heads
          continue
        }
      }
      if (isEnding) return this.pipeline.pruning.takeTurns(signal)
      if (isLevel) heads = await this.nextHeads(heads)
      else {
        if (this.pipeline.tip === tipBefore) await pause(RETRY_MS)
        heads = chain.lastHeads ?? heads
      }
    }
    await this.pipeline.pruning.takeTurns(signal)
    if (!signal.aborted && to < Infinity) log.warn(`The recording ends before block ${to} is final.`)
  }

  /** True where nothing is left to do until the heads move. */
  private async moveTowards(heads: Heads): Promise<boolean> {
    const { chain, signal } = this.options
    const { finalized } = this.pipeline.stored
    if (!finalized) return this.start(heads)
    const mayLag = heads.finalized.height < finalized.height
    if (mayLag && (heads.best.height < finalized.height || (await chain.hashAt(finalized.height)) !== finalized.hash)) {
      return this.waitForNode(heads)
    }
    this.isNodeBehind = false
    try {
      return await advance(chain, this.pipeline, heads, signal)
    } catch (error) {
      if (!(error instanceof StateUnavailable)) throw error
      await this.outage.overcome(error, heads)
      return false
    }
  }

  /** Every node's proof was false. The fault may pass, or an honest node come back. */
  private async outlastLie(error: unknown): Promise<false> {
    if (!(error instanceof FalseProof)) throw error
    this.pipeline.restartAt(this.pipeline.tip)
    log.error(
      `${error.message} Nothing more is indexed until a node sends a true one. ` +
        `Add another node with --rpc, or take this one's word with --prove off. [${error.code}]`,
    )
    await pause(Math.min(LONGEST_RETRY_MS, RETRY_MS * 2 ** this.lies++), this.options.signal)
    return false
  }

  private async start(heads: Heads): Promise<boolean> {
    const { chain, from, to, signal } = this.options
    const first = await chooseFirstHeight(chain, heads, from, to, this.snapshotTries)
    if (first === null) return true
    try {
      await backfill(chain, this.pipeline, first, heads.finalized.height, signal)
    } catch (error) {
      if (!(error instanceof StateUnavailable)) throw error
      if (this.pipeline.tip || ++this.snapshotTries < SNAPSHOT_TRIES) this.pipeline.restartAt(this.pipeline.tip)
      else {
        const remedy = 'Raise its --state-pruning, or use an archive node.'
        throw new UserError(error.code, `The node prunes a state before a snapshot of it can be read. ${remedy}`)
      }
    }
    return false
  }

  /** For a node that lacks our finalized block. Only its own finalized blocks can tell a reset from a lag. */
  private async waitForNode({ best, finalized }: Heads): Promise<boolean> {
    const { database, chain, to } = this.options
    await checkSameHistory(database, chain, finalized.height)
    if (!this.isNodeBehind && best.height !== to) {
      log.warn(
        `The node, at block ${best.height}, does not have the index's finalized block ${this.pipeline.stored.finalized!.height}. ` +
          'Waiting for it. If it is a development chain that was reset, index into an empty database or a new data directory.',
      )
    }
    return (this.isNodeBehind = true)
  }

  private async clamped(heads: Heads): Promise<Heads> {
    const { chain, to } = this.options
    const hash = to !== undefined && to < heads.best.height ? await chain.hashAt(to) : null
    if (!hash) return heads
    const best = { height: to!, hash }
    return { best, finalized: heads.finalized.height >= best.height ? best : heads.finalized }
  }

  private async onLevel(): Promise<void> {
    if (this.hasCaughtUp) return
    this.hasCaughtUp = true
    await buildDeferredIndexes(this.options.database, this.options.subjects)
    if (!this.isNodeBehind) log.info(`Up to date at block ${this.pipeline.tip!.height}.`)
  }

  /** While it waits, it prunes, and takes requests from `metasave verify --repair`, which cannot write beside a running indexer. */
  private async nextHeads(known: Heads): Promise<Heads | null> {
    const { chain, database, signal, staysAtEnd, onHeads } = this.options
    const next = chain.heads(known, signal).then(async (heads) => {
      if (heads || !staysAtEnd || signal.aborted) return heads
      log.info('The recording has ended. Still serving.')
      await once(signal, 'abort')
      return null
    })
    let hasSettled = false
    const settled = new Wakeup()
    const settle = () => {
      hasSettled = true
      settled.wake()
    }
    next.then(settle, settle)
    while (!hasSettled) {
      const hasPruned = await this.pipeline.pruning.takeTurn()
      if (performance.now() > this.repairCheckAt) {
        if (await isRepairRequested(database))
          await this.pipeline.repair().catch((error: unknown) => this.outlastLie(error))
        this.repairCheckAt = performance.now() + REPAIR_POLL_MS
      } else if (!hasPruned && !hasSettled) await settled.wait(REPAIR_POLL_MS)
    }
    const heads = await next
    if (heads) onHeads?.(heads)
    return heads
  }
}
