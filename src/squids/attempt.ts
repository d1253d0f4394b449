import { Wakeup } from '../async/wakeup'
import type { Chain } from '../chain/chain'
import { codeOf, READ_ONLY_TRANSACTION, isTransientDatabaseError } from '../store/errors'
import type { Sql } from '../store/sql'
import { inSource, plainError, type SquidThread } from './squid-thread'
import type { Work } from './thread/protocol'

const TICK_MS = 100
/** Below the time after which the database takes a transaction for abandoned. */
const LONGEST_IDLE_MS = 4000
/** A turn lasts this many times as long as its writes took, so that repeating them stays a small part of the work. */
const TURN_PER_WRITE = 3

interface Statement {
  text: string
  values?: unknown[]
}

interface Asked extends Statement {
  resolve(rows: unknown[]): void
  reject(error: unknown): void
}

export interface Turn {
  patienceMs: number
  /** Inside the index's own transaction: the turn is never lengthened, and a slow statement is left for the next. */
  isInStep: boolean
}

/** The database's failure, and not the squid's. It is read-only in a failover, and on some hosts when its disk is full. */
export const mayPass = (error: unknown) => isTransientDatabaseError(error) || codeOf(error) === READ_ONLY_TRANSACTION

const isRead = ({ text }: Statement) => /^(\/\*.*?\*\/ )?SELECT /s.test(text)

/**
 * One call of a handler. It holds no transaction, which a slow handler would keep from others: it is lent one for a
 * turn. Where a turn is not enough, that transaction is rolled back, and the next begins by repeating its writes.
 */
export class Attempt {
  failure?: Error
  hasTimedOut = false
  /** The time that the handler has taken, with its statements. */
  spentMs = 0
  private hasEnded = false
  private isInTurn = false
  private readonly written: Statement[] = []
  private readonly asked: Asked[] = []
  private readonly wakeup = new Wakeup()

  constructor(
    private readonly thread: SquidThread,
    chain: Chain,
    work: Work,
    private readonly timeoutMs: number,
  ) {
    thread.chain = chain
    thread.query = (text: string, values?: unknown[]) =>
      new Promise<unknown[]>((resolve, reject) => {
        this.asked.push({ text, values, resolve, reject })
        this.wakeup.wake()
      })
    void this.run(work)
      .catch((error: Error) => (this.failure = inSource(thread.ending ?? error)))
      .finally(() => {
        thread.query = undefined
        this.hasEnded = true
        this.wakeup.wake()
      })
  }

  /** Ends its thread, since what the handler keeps in memory may be ahead of the tables. */
  abandon(): void {
    this.thread.end()
  }

  /** Resolves once the handler wants a statement run, or has ended. */
  async needsTurn(): Promise<void> {
    while (!this.hasEnded && this.asked.length === 0) await this.wakeup.wait()
  }

  /** True where the handler has ended well, and `sql` holds all that it wrote. Otherwise, roll `sql` back. */
  async takeTurn(sql: Sql, { patienceMs, isInStep }: Turn): Promise<boolean> {
    let endsAt = performance.now() + patienceMs
    const send = async (statement: Statement) => {
      const start = performance.now()
      const rows = await sql.query(statement.text, statement.values)
      if (!isInStep && !isRead(statement)) endsAt += TURN_PER_WRITE * (performance.now() - start)
      return rows
    }
    for (const statement of this.written) await send(statement)
    this.isInTurn = true
    try {
      for (let idleUntil = Infinity; !this.hasEnded;) {
        const [next] = this.asked
        const now = performance.now()
        idleUntil = next ? Infinity : Math.min(idleUntil, now + LONGEST_IDLE_MS)
        const timeLeft = Math.min(endsAt, idleUntil) - now
        if (timeLeft <= 0) return false
        if (!next) await this.wakeup.wait(timeLeft)
        else if (!(await this.answer(next, send(next), isInStep))) return false
      }
      return !this.failure
    } finally {
      this.isInTurn = false
    }
  }

  private async answer(asked: Asked, result: Promise<unknown[]>, isInStep: boolean): Promise<boolean> {
    try {
      asked.resolve(await result)
      if (!isRead(asked)) this.written.push(asked)
      this.asked.shift()
      return true
    } catch (error) {
      if (isInStep && (mayPass(error) || codeOf(error) === 'STATEMENT_TIMEOUT')) return false
      if (mayPass(error)) throw error
      const { message, detail } = error as Error & { detail?: string }
      for (const each of this.asked.splice(0)) each.reject(new Error(detail ? `${message}. ${detail}` : message))
      return false
    }
  }

  private async run(work: Work): Promise<void> {
    await this.thread.calls.prepare(work)
    const clock = setInterval(() => this.tick(), TICK_MS)
    await this.thread.calls.handle().finally(() => clearInterval(clock))
  }

  private tick(): void {
    const { thread, timeoutMs } = this
    if (this.hasTimedOut || thread.isWaitingForNode || (this.asked.length > 0 && !this.isInTurn)) return
    if ((this.spentMs += TICK_MS) <= timeoutMs) return
    this.hasTimedOut = true
    const problem = `The handler did not end within its timeout of ${timeoutMs / 1000} s.`
    void thread.whereabouts().then((place) => this.hasEnded || thread.end(plainError(`${problem} ${place}`)))
  }
}
