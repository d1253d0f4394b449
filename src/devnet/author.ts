import { setTimeout as sleep } from 'node:timers/promises'
import type { BlockId, Heads } from '../chain/chain'
import { UserError } from '../errors'
import type { Archive, Block } from './archive'
import { Clock } from './clock'
import { RuntimeTrap } from './executor'
import type { Fork, ForkOptions, Pace } from './options'
import { areRivals, Pool, type Entry, type Status } from './pool'
import type { Precheck } from './precheck'
import { RpcError } from './rpc-error'
import type { Runtime } from './runtime'
import { refusal, type Transaction } from './transaction'

const EXPIRY_CHECK_MS = 10_000

const idOf = ({ height, hash }: Block): BlockId => ({ height, hash })

/**
 * Makes a block as soon as there is a transaction, or else at a fixed interval, and finalizes it a little later. It
 * runs until its thread ends.
 */
export class Author {
  readonly pool = new Pool((account) => this.runtime.account(account, this.archive.best).nonce)
  isFinalityHeld = false
  private readonly clock = new Clock()
  private lastStep: Promise<unknown> = Promise.resolve()
  private isBlockQueued = false
  private idleTimer?: NodeJS.Timeout

  /** After `onFailure`, the chain cannot go on. */
  constructor(
    private readonly archive: Archive,
    private readonly runtime: Runtime,
    private readonly precheck: Precheck,
    private readonly pace: Pace,
    private readonly onFailure: (error: unknown) => void,
  ) {
    archive.on('best', (block) => {
      this.finalizeLater(block)
      clearTimeout(this.idleTimer)
      if (pace.idleBlockMs && !pace.blockTimeMs)
        this.idleTimer = setTimeout(() => this.newBlock().catch(onFailure), pace.idleBlockMs)
    })
    setInterval(() => this.inBackground(async () => this.pool.dropExpired()), EXPIRY_CHECK_MS)
  }

  /** Its first block gives a new chain a time. An old one whose clock was moved ahead goes on from there. */
  async start(time?: number): Promise<BlockId> {
    const headTime = this.runtime.timeOf(this.archive.best)
    if (time !== undefined || headTime > Date.now()) this.clock.set(time ?? headTime, headTime)
    const first = await this.newBlock()
    if (this.pace.blockTimeMs) this.keepPace().catch(this.onFailure)
    return first
  }

  get heads(): Heads {
    return { best: idOf(this.archive.best), finalized: idOf(this.archive.finalized) }
  }

  submit(transaction: Transaction, report: (status: Status) => void = () => {}): Promise<void> {
    const isReady = transaction.nonce === this.pool.nextNonce(transaction.sender) && this.precheck.passes(transaction)
    const accepted = this.pool.submit(transaction, isReady, report)
    this.queueBlock()
    return accepted
  }

  /** With the transactions that wait for the fixed interval, and otherwise empty. */
  newBlock(): Promise<BlockId> {
    return this.inTurn(() => this.addNextBlock())
  }

  /** Sets the clock to what `move` makes of its reading. A block follows, since only blocks keep the time. */
  moveClock(move: (now: number) => number): Promise<BlockId> {
    return this.inTurn(() => {
      const headTime = this.runtime.timeOf(this.archive.best)
      this.clock.set(move(Math.max(this.clock.now(), headTime)), headTime)
      return this.addNextBlock()
    })
  }

  /** Orphans the newest blocks, by a branch of empty ones that is one longer. */
  fork({ depth, resubmit = false }: ForkOptions): Promise<Fork> {
    return this.inTurn(async () => {
      const { best, finalized } = this.archive
      const open = best.height - finalized.height
      depth ??= Math.max(open, 1)
      if (depth > open) {
        throw new UserError(
          'FORK_TOO_DEEP',
          `Cannot orphan ${depth} block(s): the head is block ${best.height}, and block ${finalized.height} is final. Fork within ${this.pace.finalityMs / 1000} s of a write, or hold finality first.`,
        )
      }
      const orphaned = Array.from({ length: depth }, (_, index) =>
        this.archive.atHeight(best.height - index)!,
      ).reverse()
      let tip = orphaned[0].parent!
      while (tip !== this.archive.best) tip = await this.addEmptyBlock(tip, this.archive.atHeight(tip.height + 1))
      for (const block of orphaned) this.pool.retract(block, resubmit)
      this.queueBlock()
      return { orphaned: orphaned.map(idOf), best: idOf(tip) }
    })
  }

  /** Resolves once no finalization is under way, with the finalized block. */
  holdFinality(isHeld: boolean): Promise<BlockId> {
    return this.inTurn(async () => {
      this.isFinalityHeld = isHeld
      if (!isHeld) this.finalizeLater(this.archive.best)
      return idOf(this.archive.finalized)
    })
  }

  /** Finalizes the head at once, even while finality is held. */
  finalizeBest(): Promise<BlockId> {
    return this.inTurn(async () => {
      await this.finalize(this.archive.best)
      return idOf(this.archive.finalized)
    })
  }

  /** Steps run one at a time, so the head and finality stand still during each. */
  private inTurn<Result>(step: () => Promise<Result>): Promise<Result> {
    const result = this.lastStep.then(step)
    this.lastStep = result.catch(() => {})
    return result
  }

  private inBackground(step: () => Promise<void>): void {
    this.inTurn(step).catch(this.onFailure)
  }

  /** A turn that was missed is not made up for, so a slow machine makes fewer blocks and no backlog. */
  private async keepPace(): Promise<never> {
    const { blockTimeMs } = this.pace
    for (let due = performance.now(); ; await this.newBlock()) {
      due = Math.max(due + blockTimeMs, performance.now())
      await sleep(Math.max(0, due - performance.now()))
    }
  }

  private async addNextBlock(): Promise<BlockId> {
    const parent = this.archive.best
    const candidates = this.pace.blockTimeMs ? this.pool.candidates() : []
    if (candidates.length > 0) await this.tryInBlock(candidates)
    if (this.archive.best === parent) await this.addEmptyBlock(parent)
    return idOf(this.archive.best)
  }

  private queueBlock(): void {
    if (this.isBlockQueued) return
    this.isBlockQueued = true
    // Transactions that arrived together are read from their sockets first, and so share the block.
    setImmediate(() =>
      this.inBackground(async () => {
        this.isBlockQueued = false
        const candidates = this.pool.candidates()
        if (this.pace.blockTimeMs) {
          // A sender must hear of a refusal now, and not when the next block is due.
          if (candidates.some(({ stage }) => stage === 'new')) await this.tryInBlock(candidates, 'rehearse')
        } else if (candidates.length > 0) {
          await this.tryInBlock(candidates)
          this.queueBlock()
        }
      }),
    )
  }

  /** Settles at least the first entry, so the pool always drains. No block is made where none is valid. */
  private async tryInBlock(entries: Entry[], purpose: 'add' | 'rehearse' = 'add'): Promise<void> {
    let built
    try {
      const transactions = entries.map(({ bytes }) => bytes)
      built = await this.runtime.buildBlock(this.archive.best, this.clock.now(), transactions)
    } catch (error) {
      if (!(error instanceof RuntimeTrap)) throw error
      // A trap does not say whose fault it was, so halve until one is left.
      if (entries.length > 1) return this.tryInBlock(entries.slice(0, entries.length >> 1), purpose)
      return this.pool.refuse(entries[0], new RpcError(1002, `Verification Error: Runtime error: ${error.message}`))
    }

    const { block, outcomes } = built
    const included = entries.filter((_, index) => outcomes[index] === 'Included')
    if (purpose === 'rehearse') this.pool.approve(included)
    else if (included.length > 0) this.pool.include(this.archive.add(block), included)
    for (const [index, outcome] of outcomes.entries()) {
      const mayFitAlone = outcome === 'ExhaustsResources' && included.length > 0
      const winner = outcome === 'Stale' && included.find((other) => areRivals(other, entries[index]))
      if (outcome === 'Future') this.pool.postpone(entries[index])
      else if (winner) this.pool.outbid(entries[index], winner)
      else if (outcome !== 'Included' && !mayFitAlone) this.pool.refuse(entries[index], refusal(outcome))
    }
  }

  /** With a `rival`, the block is timed after it, so that the two differ even where the clock was set back. */
  private async addEmptyBlock(parent: Block, rival?: Block): Promise<Block> {
    const clock = Math.max(this.clock.now(), rival ? this.runtime.timeOf(rival) + 1 : 0)
    return this.archive.add((await this.runtime.buildBlock(parent, clock, [])).block)
  }

  private finalizeLater(block: Block): void {
    const finalizeUnlessHeld = async () => (this.isFinalityHeld ? undefined : this.finalize(block))
    setTimeout(() => this.inBackground(finalizeUnlessHeld), this.pace.finalityMs)
  }

  private async finalize(block: Block): Promise<void> {
    if (!this.archive.isOnBestBranch(block) || block.height <= this.archive.finalized.height) return
    await this.archive.finalize(block)
    this.pool.finalize(block.height)
  }
}
