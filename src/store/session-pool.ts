import { Pool, type ClientConfig, type PoolClient } from 'pg'
import { explain, isTransientDatabaseError } from './errors'
import { Session, setStatements } from './session'
import type { Sql } from './sql'

export interface SessionPoolOptions {
  connection: ClientConfig
  size: number
  isPooled: boolean
  settings: Record<string, string | number>
}

/** Connections that all have the same settings. */
export class SessionPool {
  private readonly pool: Pool
  private readonly sessions = new WeakMap<PoolClient, Session>()
  readonly sql: Sql = {
    query: (text, values) => this.statement((session) => session.query(text, values)),
    prepared: (text, values) => this.statement((session) => session.prepared(text, values)),
  }

  constructor(private readonly options: SessionPoolOptions) {
    this.pool = new Pool({ ...options.connection, max: options.size, idleTimeoutMillis: 60_000 })
    // The pool drops a lost connection by itself, and a statement that was running on it fails.
    this.pool.on('error', () => {})
    this.pool.on('connect', (client) => client.on('error', () => {}))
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

  close(): Promise<void> {
    return this.pool.end()
  }

  private async borrow<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect().catch((error: unknown) => Promise.reject(explain(error)))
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
    const { isPooled, settings } = this.options
    const session = new Session(client, isPooled)
    if (!isPooled) await session.query(setStatements(settings, 'session'))
    this.sessions.set(client, session)
    return session
  }
}
