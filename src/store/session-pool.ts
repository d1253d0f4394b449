import { setTimeout as sleep } from 'node:timers/promises'
import { Pool, type ClientConfig, type PoolClient } from 'pg'
import { requestCancel } from './cancel'
import { explain, isTransientDatabaseError, readerLeft, timedOut, wasCancelled } from './errors'
import { Session } from './session'
import { BEGIN, ownSettings, settleSession, type SessionSettings } from './session-settings'
import type { SilenceWatch } from './silence-watch'
import type { Sql } from './sql'

/** Cancelling costs the connection, so a statement gets this long to end by itself. */
const CANCEL_AFTER_MS = 50

export interface SessionPoolOptions {
  connection: ClientConfig
  size: number
  isPooled: boolean
  canCancel: boolean
  /** Beside those of every session. */
  settings: SessionSettings
  silence?: SilenceWatch
}

/** Connections that all have the same settings. */
export class SessionPool {
  private readonly pool: Pool
  private readonly sessions = new WeakMap<PoolClient, Session>()
  private readonly open = new Set<PoolClient>()
  private readonly outdated = new WeakSet<PoolClient>()
  /**
   * A request to cancel may still be on its way to these, so they are closed as they are. A pooler then closes the
   * server's session too, since its transaction is open, and lends it to nobody.
   */
  private readonly cancelled = new WeakSet<Session>()

  constructor(private readonly options: SessionPoolOptions) {
    this.pool = new Pool({ ...options.connection, max: options.size, idleTimeoutMillis: 60_000 })
    // The pool drops a lost connection by itself, and a statement that was running on it fails.
    this.pool.on('error', () => {})
    this.pool.on('connect', (client) => this.open.add(client.on('error', () => {})))
    this.pool.on('remove', (client) => this.open.delete(client))
  }

  /** For one statement. */
  statement<Result>(send: (sql: Sql) => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const work = this.cancellable(send, signal)
    return this.options.isPooled ? this.transaction(BEGIN, work) : this.borrow(work)
  }

  snapshot<Result>(read: (sql: Sql) => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return this.transaction('begin isolation level repeatable read read only', this.cancellable(read, signal))
  }

  /** `opening` comes after the settings, and may change them. */
  transaction<Result>(begin: string, work: (session: Session) => Promise<Result>, opening = ''): Promise<Result> {
    const { isPooled, settings } = this.options
    return this.borrow(async (session) => {
      try {
        // A pooler lends a server's session for one transaction, so settings must end with it.
        await session.query(`${begin}; ${isPooled ? ownSettings('local', settings) : ''} ${opening}`)
        const result = await work(session)
        if (!this.cancelled.has(session)) await session.commit()
        return result
      } catch (error) {
        if (!this.cancelled.has(session)) await session.query('rollback').catch(() => {})
        throw error
      }
    })
  }

  /** No connection that is open now is lent again. */
  renew(): void {
    for (const client of this.open) this.outdated.add(client)
  }

  close(): Promise<void> {
    return this.pool.end()
  }

  private async borrow<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect().catch((error: unknown) => Promise.reject(explain(error)))
    if (this.outdated.has(client)) {
      client.release(true)
      return this.borrow(work)
    }
    let session = this.sessions.get(client)
    let isBroken = false
    const startedAt = performance.now()
    try {
      return await work((session ??= await this.setUp(client)))
    } catch (error) {
      // A server may word its messages in any language, and its code for a timeout is that of any cancellation.
      const limit = Number(this.options.settings.statement_timeout) || Infinity
      if (wasCancelled(error) && performance.now() - startedAt >= limit) throw timedOut(error)
      isBroken = isTransientDatabaseError(error)
      throw error
    } finally {
      client.release(isBroken || !session || this.cancelled.has(session))
    }
  }

  /** Once the signal aborts, the statement that runs is cancelled and no other starts. */
  private cancellable<Result>(read: (sql: Sql) => Promise<Result>, signal?: AbortSignal) {
    if (!signal) return read
    return async (session: Session): Promise<Result> => {
      let isOver = false
      // A request that arrives before its statement does nothing, so it is repeated.
      const cancel = async () => {
        for (await sleep(CANCEL_AFTER_MS); !isOver && this.options.canCancel; await sleep(CANCEL_AFTER_MS)) {
          this.cancelled.add(session)
          await requestCancel(session.client)
        }
      }
      signal.addEventListener('abort', cancel)
      try {
        return await read({
          query: (text, values) => (signal.aborted ? Promise.reject(readerLeft()) : session.query(text, values)),
          prepared: (text, values) => (signal.aborted ? Promise.reject(readerLeft()) : session.prepared(text, values)),
        })
      } catch (error) {
        throw signal.aborted && isTransientDatabaseError(error) ? readerLeft() : error
      } finally {
        if (!session.isIdle) await session.settled()
        isOver = true
        signal.removeEventListener('abort', cancel)
      }
    }
  }

  private async setUp(client: PoolClient): Promise<Session> {
    const { isPooled, settings, silence } = this.options
    const session = new Session(client, isPooled)
    session.longestMs = Number(settings.statement_timeout) || undefined
    silence?.add(session)
    if (!isPooled) await session.query(settleSession(settings))
    this.sessions.set(client, session)
    return session
  }
}
