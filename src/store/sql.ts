import type { ClientBase, ClientConfig } from 'pg'
import type { BulkRows } from './bulk-rows'

/** Rows come as `pg` parses them: `bigint` and `numeric` as strings, `bytea` as Buffer, `timestamptz` as Date. */
export interface Sql {
  query<Row = Record<string, unknown>>(text: string, values?: unknown[]): Promise<Row[]>
  /** The same for a hot statement with a constant text, which is planned once for each connection. */
  prepared<Row = Record<string, unknown>>(text: string, values?: unknown[]): Promise<Row[]>
}

export interface BulkSql extends Sql {
  copy(rows: BulkRows): Promise<void>
}

export interface WatchedSession {
  readonly client: ClientBase
  readonly isIdle: boolean
  readonly longestMs?: number
}

/** On whose behalf the database is read. */
export interface Reader {
  /** Connections are shared fairly among clients, and among each client's kinds of read. */
  client: string
  kind: string
  /** It reads a few rows by key. Some connections are kept for such reads. */
  isPoint?: boolean
  /** It moves megabytes, which holds up this thread more than the database, so its share is smaller. */
  isBulky?: boolean
  /** It waits for a connection however long that takes. Any other read fails with `OVERLOADED`. */
  isPatient?: boolean
  /** Aborts when nobody wants the answer any more, which cancels the read. */
  signal?: AbortSignal
}

export interface Database extends Sql {
  readonly kind: 'postgres' | 'embedded'
  /** A pooler such as PgBouncer stands in between, so a session's state and locks cannot be relied on. */
  readonly isPooled: boolean
  /** For a client of one's own. The embedded database speaks the same protocol. */
  readonly connection: ClientConfig
  /** Those of the subjects that it was opened with. */
  readonly migrations: string[]
  /** Reads that all see one committed state. Use only `sql` inside: the embedded database has one session. */
  snapshot<Result>(read: (sql: Sql) => Promise<Result>): Promise<Result>
  /** The same database, whose `query`, `prepared` and `snapshot` take their turns as this reader's. */
  for(reader: Reader): Database
  /** For the service's own reads, which the time limit must not end and the API's must not hold up. */
  readonly unlimited: Pick<Database, 'query' | 'prepared' | 'snapshot'>
  /** Has no time limit, unlike the reads. */
  transaction<Result>(work: (sql: BulkSql) => Promise<Result>): Promise<Result>
  /** Calls back when the index may have changed: on a notification, after a lost connection, and by polling. */
  onCommit(lookAgain: () => void): () => void
  /** For the ledger: ends its connection if that falls silent. */
  watchForSilence(session: WatchedSession): void
  /** For a new writer. Older connections of `unlimited` and `transaction` may lead to a server that is now a replica. */
  renewConnections(): void
  /** Tells this process of a commit without waiting for the notification. The ledger's have a number. */
  announceCommit(nonce?: number): void
  close(): Promise<void>
}
