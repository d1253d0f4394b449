import { Pool, type ClientConfig, type PoolClient } from 'pg'
import { explain, isTransientDatabaseError } from './errors'
import { Session, setStatements } from './session'
import type { SilenceWatch } from './silence-watch'
import type { Sql } from './sql'

export interface SessionPoolOptions {
  connection: ClientConfig
  size: number
  isPooled: boolean
  settings: Record<string, string | number>
  silence?: SilenceWatch
}

/** Connections that all have the same settings. */
export class SessionPool {
  private readonly pool: Pool
  private readonly sessions = new WeakMap<PoolClient, Session>()
  private readonly open = new Set<PoolClient>()
  private readonly outdated = new WeakSet<PoolClient>()
  readonly sql: Sql = {
    query: (text, values) => this.statement((session) => session.query(text, values)),
    prepared: (text, values) => this.statement((session) => session.prepared(text, values)),
  }

  constructor(private readonly options: SessionPoolOptions) {
    this.pool = new Pool({ ...options.connection, max: options.size, idleTimeoutMillis: 60_000 })
    // The pool drops a lost connection by itself, and a statement that was running on it fails.
    this.pool.on('error', () => {})
    this.pool.on('connect', (client) => this.open.add(client.on('error', () => {})))
    this.pool.on('remove', (client) => this.open.delete(client))
  }

  private statement<Result>(send: (session: Session) => Promise<Result>): Promise<Result> {
    return this.options.isPooled ? this.transaction('begin', send) : this.borrow(send)
  }

  transaction<Result>(begin: string, work: (session: Session) => Promise<Result>): Promise<Result> {
    const { isPooled, settings } = this.options
    return this.borrow(async (session) => {
      try {
        // A pooler lends a server's session for one transaction, so settings must end with it.
        await session.query(isPooled ? `${begin}; ${setStatements(settings, 'local')}` : begin)
        const result = await work(session)
        await session.commit()
        return result
      } catch (error) {
        await session.query('rollback').catch(() => {})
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
    let isBroken = false
    try {
      return await work(this.sessions.get(client) ?? (await this.setUp(client)))
    } catch (error) {
      isBroken = isTransientDatabaseError(error)
      throw error
    } finally {
      client.release(isBroken)
    }
  }

  private async setUp(client: PoolClient): Promise<Session> {
    const { isPooled, settings, silence } = this.options
    const session = new Session(client, isPooled)
    silence?.add(session)
    if (!isPooled) await session.query(setStatements(settings, 'session'))
    this.sessions.set(client, session)
    return session
  }
}
