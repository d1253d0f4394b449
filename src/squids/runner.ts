import { Wakeup } from '../async/wakeup'
import type { RawBlock } from '../chain/chain'
import { ChainClosed, StateUnavailable } from '../chain/errors'
import { messageOf, UserError } from '../errors'
import { readHead } from '../heads/blocks'
import { blocksIn, nameOf } from '../heads/gaps'
import { log } from '../log'
import { printable } from '../printable'
import { NOTE_SIDE_COMMIT } from '../store/commit-watch'
import type { Sql } from '../store/sql'
import type { Companion, Term } from '../subject'
import { Attempt, mayPass } from './attempt'
import { BlockReader } from './block-reader'
import { heightToResumeAt } from './gaps'
import { Pace } from './pace'
import { claim, lockStanding, readStanding, recordFailure, recordHeight } from './registry'
import { setUp } from './set-up'
import { nextSpan, type Span } from './span'
import type { Squid } from './squid'

/** How long the index waits for a squid in each block, and how long a squid's own transaction may stand in its way. */
const PATIENCE_MS = 1000
const RETRY_MS = 1000
const MOST_BLOCKS = 2500
const MOST_CHANGES = 20_000

/** Rolls a transaction back. */
class TurnIsOver extends Error {}

interface Task {
  span: Span
  /** Those of the blocks that the handler gets. */
  heights: number[]
  attempt?: Attempt
}

function turnSettings({ isFinal, last }: Span, statementMs: number): string {
  return `set local metasave.undo_height = '${isFinal ? '' : last.height}'; set local statement_timeout = ${Math.ceil(statementMs)}`
}

/** Runs one squid for one term: in the index's own transactions while it keeps up, and otherwise alone. */
export class Runner implements Companion {
  readonly blocks: BlockReader
  private readonly pace: Pace
  private readonly wakeup = new Wakeup()
  private readonly closing = new AbortController()
  private readonly stopListening: () => void
  /** Who may start the handler. It is the runner's own loop until the tables are set up. */
  private owner?: 'index' | 'loop' = 'loop'
  private task?: Task
  private hasNews = false
  private isQuick = true
  private isChainChecked = false
  /** The node has pruned the squid's next blocks, up to here. */
  private resumeAt?: number

  constructor(
    private readonly squid: Squid,
    private readonly term: Term,
  ) {
    const { requests, timeoutMs } = squid.description
    this.blocks = new BlockReader(term.chain)
    this.pace = new Pace(requests ? MOST_BLOCKS : MOST_CHANGES, timeoutMs)
    this.stopListening = term.database.onCommit(() => this.tell())
    term.signal.addEventListener('abort', () => this.closing.abort(), { signal: this.closing.signal })
    void this.run()
  }

  async beforeIndexing(): Promise<void> {
    this.isChainChecked = true
    this.tell()
  }

  /** Runs in the transaction that writes the block, after the other subjects. Its handler can fail only itself. */
  async writeWith(sql: Sql, block: RawBlock): Promise<void> {
    const { squid } = this
    if (this.owner || !this.isQuick || squid.thread.ending) return
    this.owner = 'index'
    const standing = await lockStanding(sql, squid)
    const span =
      standing.error === null &&
      standing.height === block.height - 1 &&
      (await nextSpan(sql, squid, standing, this.pace))
    if (span) {
      const task = this.begin(span, squid.description.requests && span.isForHandler ? [block] : [])
      if (task.attempt) {
        await sql.query(`savepoint squid; ${turnSettings(span, PATIENCE_MS)}`)
        const isDone = await task.attempt.takeTurn(sql, { patienceMs: PATIENCE_MS, isInStep: true })
        const reset = "set local metasave.undo_height = ''; set local statement_timeout = 0"
        await sql.query(`${isDone ? reset : 'rollback to savepoint squid'}; release savepoint squid`)
        if (!isDone) {
          // The loop's claim waits for this transaction, and then goes on with the same call of the handler.
          ;[this.task, this.owner] = [task, 'loop']
          return this.tell()
        }
      }
      await recordHeight(sql, squid.name, block.height)
    }
    this.owner = undefined
  }

  /** Resolves once the squid is level with the index, and rejects where it has failed. */
  async afterIndexing(): Promise<void> {
    const { database, signal } = this.term
    while (!signal.aborted) {
      const [{ height, error }, head] = [await readStanding(database, this.squid), await readHead(database)]
      if (error !== null) throw new UserError('SQUID_FAILED', `The squid ${this.squid.name} has stopped: ${error}`)
      if (!this.owner && height === (head?.best.height ?? null)) return
      await this.wakeup.wait(RETRY_MS / 10, signal)
    }
  }

  /** It does not wait for the loop, which may be held up by a node that is down. What that still tries is void. */
  async close(): Promise<void> {
    this.closing.abort()
    this.stopListening()
    this.squid.thread.end()
    this.blocks.close()
  }

  private tell(): void {
    this.hasNews = true
    this.wakeup.wake()
  }

  private async run(): Promise<void> {
    const { signal } = this.closing
    let isSetUp = false
    let fault: unknown
    let hasWarned = false
    while (!signal.aborted) {
      this.hasNews = false
      let pauseMs = 0
      try {
        if (fault) await this.stop(fault as Error, null)
        else if (this.squid.description.requests && !this.isChainChecked) pauseMs = Infinity
        else if (isSetUp) pauseMs = await this.step()
        else await setUp(this.term, this.squid)
        isSetUp ||= pauseMs === 0
        fault = undefined
        hasWarned = false
      } catch (error) {
        if (signal.aborted || error instanceof ChainClosed) return
        if (fault || mayPass(error)) pauseMs = RETRY_MS
        else fault = error
        if (pauseMs > 0 && !hasWarned)
          log.warn(`The squid ${this.squid.name} waits, and tries again. ${messageOf(error)}`)
        hasWarned = pauseMs > 0
      }
      if (isSetUp && !this.task && this.owner === 'loop') this.owner = undefined
      if (pauseMs > 0 && !this.hasNews) await this.wakeup.wait(pauseMs, signal)
    }
  }

  /** Gives how long to wait before the next step, unless a commit comes. */
  private async step(): Promise<number> {
    const { squid, term } = this
    if (!this.task) {
      const { strayFailure } = squid.thread
      squid.thread.strayFailure = undefined
      if (strayFailure) throw strayFailure
      const span = await term.database.snapshot(async (sql) => {
        const standing = await readStanding(sql, squid)
        return standing.error === null ? nextSpan(sql, squid, standing, this.pace, this.resumeAt) : null
      })
      if (!span || this.owner) return Infinity
      this.owner = 'loop'
      if (span.from.mustRebuild) return setUp(term, squid).then(() => 0)
      if (squid.thread.ending) return squid.restart(this.closing.signal).then(() => 0)
      const wantsBlocks = squid.description.requests && span.isForHandler
      const raws = wantsBlocks ? await this.readBlocks(span) : []
      if (wantsBlocks && raws.length === 0) return RETRY_MS
      if (this.closing.signal.aborted) return 0
      this.task = this.begin(span, raws)
    }
    const isSettled = await this.settle(this.task)
    this.task = undefined
    return isSettled ? 0 : RETRY_MS
  }

  /** None where it has to try again. A squid that allows gaps may miss more than the index, if it comes to one late. */
  private async readBlocks(span: Span): Promise<RawBlock[]> {
    try {
      return await this.blocks.read(span)
    } catch (error) {
      if (!(error instanceof StateUnavailable && span.meetsGap && this.squid.description.allowsGaps)) throw error
      const height = await heightToResumeAt(this.term.chain, span.first, span.finalizedHeight)
      if (height === null) throw error
      this.resumeAt = height
      return []
    }
  }

  private begin(whole: Span, raws: RawBlock[]): Task {
    const { squid, term } = this
    const span = { ...whole, last: raws.at(-1) ?? whole.last }
    const asked = squid.description.requests?.ranges[0].from ?? span.first
    if (span.from.height === null && asked < span.first)
      log.warn(
        `The squid ${squid.name} asks for blocks from ${asked} on, and gets those of the index, from ${span.first} on.`,
      )
    if (!span.isForHandler) return { span, heights: [] }
    const changes = span.changes.filter(({ block }) => block.height <= span.last.height)
    const heights = [
      ...new Set((raws.length > 0 ? raws : changes.map(({ block }) => block)).map(({ height }) => height)),
    ]
    const isHead = span.last.height >= (term.chain.lastHeads?.best.height ?? span.chainHeight ?? 0)
    const gap = span.missed.length > 0 ? { fromHeight: span.missed[0].fromHeight, toHeight: span.first - 1 } : null
    const { ss58Prefix, accountSize, redactions } = span
    const work = { raws, changes, isHead, gap, ss58Prefix, accountSize, redactions }
    return { span, heights, attempt: new Attempt(squid.thread, term.chain, work, squid.description.timeoutMs) }
  }

  /** Lends the handler turns until its work is committed, has failed, or is void. False where it is void. */
  private async settle({ span, heights, attempt }: Task): Promise<boolean> {
    const { squid, pace } = this
    for (;;) {
      await attempt?.needsTurn()
      if (attempt?.failure) break
      const outcome = await this.commit(span, async (sql) => {
        // A connection keeps its plans for checking references. One made for a small table scans it, however it grows.
        await sql.query(`discard plans; ${turnSettings(span, squid.description.timeoutMs)}`)
        if (attempt && !(await attempt.takeTurn(sql, { patienceMs: PATIENCE_MS, isInStep: false })))
          throw new TurnIsOver()
        await recordHeight(sql, squid.name, span.last.height, blocksIn(...span.missed))
      }).catch((error: unknown) => (error instanceof TurnIsOver ? undefined : Promise.reject(error)))
      if (outcome === undefined) continue
      if (!outcome) attempt?.abandon()
      else this.passGap(span)
      if (attempt) this.isQuick = attempt.spentMs / heights.length < PATIENCE_MS / 2
      if (outcome)
        pace.passed(span.last.height, span.last.height < span.finalizedHeight ? (attempt?.spentMs ?? 0) : undefined)
      return outcome
    }

    attempt.abandon()
    if (this.closing.signal.aborted) return false
    if (heights.length === 1) return this.stop(attempt.failure, heights[0], span)
    if (!pace.isSearching) {
      const blocks = `blocks ${heights[0]} to ${heights.at(-1)}`
      log.warn(`The squid ${squid.name} failed in ${blocks}, and takes fewer at once: ${firstLineOf(attempt.failure)}`)
    }
    pace.failed(heights, attempt.hasTimedOut)
    return true
  }

  private passGap({ missed }: Span): void {
    this.resumeAt = undefined
    if (missed.length === 0) return
    const { name, description } = this.squid
    const solace = description.requests ? '' : ' It gets their net changes.'
    log.warn(`The squid ${name} has gone on without ${missed.map(nameOf).join(' and ')}.${solace}`)
  }

  /** False where the span has become void. */
  private async commit(span: Span | undefined, write: (sql: Sql) => Promise<void>): Promise<boolean> {
    const { database } = this.term
    const isValid = await database.transaction(async (sql) => {
      if (span && !(await claim(sql, this.squid, span))) return false
      await write(sql)
      await sql.query(NOTE_SIDE_COMMIT)
      return true
    })
    if (isValid) database.announceCommit()
    return isValid
  }

  private async stop(failure: Error, height: number | null, span?: Span): Promise<boolean> {
    const { name, thread } = this.squid
    this.task = undefined
    thread.end()
    if (!(await this.commit(span, (sql) => recordFailure(sql, this.squid, firstLineOf(failure), height)))) return false
    const { detail } = failure as { detail?: string }
    const cause =
      height === null && (detail || failure instanceof UserError)
        ? [failure.message, detail].join(' ').trim()
        : failure.stack
    log.error(
      `The squid ${name} has stopped${height === null ? '' : ` at block ${height}`}, and the index goes on. ` +
        `It tries again when the service next starts. [SQUID_FAILED]\n${cause?.replace(/.+/g, printable)}`,
    )
    return true
  }
}

const firstLineOf = (failure: Error) => printable(messageOf(failure).split('\n')[0])
