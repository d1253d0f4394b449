import { messageOf, UserError } from '../errors'
import { CommitWatch } from './commit-watch'
import { codeOf, isOutOfConnections, overloaded, TransientDatabaseError } from './errors'
import { mayMigrate, migrate, readSchemaState, type Fillers } from './migrations'
import { isOutage, onceUp } from './once-up'
import { explainRefusal, postgresEndpoint, type Endpoint, type PostgresSettings } from './postgres'
import { ReadQueue } from './read-queue'
import { connectSession, type Session } from './session'
import { SessionPool } from './session-pool'
import { BEGIN, ownSettings } from './session-settings'
import { SilenceWatch } from './silence-watch'
import type { Database, Reader } from './sql'
import { END_WHEN_ABANDONED } from './writer-lock'

export type DatabaseSettings = PostgresSettings | { directory: string }

export interface DatabaseOptions {
  /** Those of the subjects, by their names in `db/migrations`. */
  migrations: string[]
  fillers?: Fillers
  /**
   * For commands that look at an index: creates none where there is none, waits for no server that is down, and
   * joins the process that owns an embedded database.
   */
  existing?: boolean
  /** Bounds each statement of `query`, `prepared` and `snapshot`. */
  statementTimeoutMs?: number
  /** How many reads may run at once. */
  poolSize?: number
  /** How long a reader may wait for its turn. */
  queueMs?: number
  /** Ends the wait for a database that is down. */
  signal?: AbortSignal
  /** Called, perhaps often, where opening may take long: the database is away, or holds an index to migrate. */
  onWait?(): void
  /** A login that may not migrate an index waits until another process has. */
  waitsForOwner?: boolean
}

const OLDEST_SERVER = 14
/** In the embedded database a read may have to wait out a whole batch of the indexer's. */
const READ_DEFAULTS = { postgres: { poolSize: 10, queueMs: 2000 }, embedded: { poolSize: 4, queueMs: 10_000 } }
/** Reads with a time limit are strangers', and a share of the connections must be a share of the server's cores. */
const ONE_CORE = { max_parallel_workers_per_gather: 0 }
/** Whoever reads without saying for whom. */
const SERVICE: Reader = { client: 'service', kind: '', isPoint: true, isPatient: true }

/** Connects and migrates. */
export async function openDatabase(settings: DatabaseSettings, options: DatabaseOptions): Promise<Database> {
  const endpoint =
    'url' in settings
      ? postgresEndpoint(settings)
      : await (await import('./embedded/open.js')).openEmbedded(settings.directory, options.existing ?? false)
  try {
    return assemble(endpoint, await prepareOnceUp(endpoint, options), options)
  } catch (error) {
    await endpoint.close()
    throw error
  }
}

function prepareOnceUp(endpoint: Endpoint, options: DatabaseOptions): Promise<{ isPooled: boolean }> {
  const step = () =>
    prepare(endpoint, options).catch((error: unknown) => {
      if (isOutage(error)) options.onWait?.()
      throw error
    })
  if (!options.existing) return onceUp(`the database ${endpoint.name}`, step, options.signal)
  return step().catch((error: unknown) => {
    throw isOutage(error) ? new UserError(codeOf(error), `Cannot use ${endpoint.name}. ${messageOf(error)}`) : error
  })
}

interface Server {
  pid: number
  version: number
  encoding: string
  isReadOnly: boolean
}

async function prepare(endpoint: Endpoint, options: DatabaseOptions): Promise<{ isPooled: boolean }> {
  const session = await connectSession(endpoint.connection).catch((error: unknown) => {
    throw explainRefusal(error, endpoint.name)
  })
  // Whether a pooler stands in between is not known yet.
  if (endpoint.kind === 'postgres') new SilenceWatch(endpoint.connection, true).add(session)
  try {
    const [server] = await session.query<Server>(`${BEGIN}; ${ownSettings('local')}
      select pg_backend_pid() as pid, current_setting('server_encoding') as encoding,
        current_setting('server_version_num')::integer / 10000 as version,
        current_setting('transaction_read_only')::boolean as "isReadOnly"`)
    if (server.version < OLDEST_SERVER) {
      const message = `${endpoint.name} is PostgreSQL ${server.version}. Use version ${OLDEST_SERVER} or later.`
      throw new UserError('DATABASE_TOO_OLD', message)
    }
    if (!['UTF8', 'SQL_ASCII'].includes(server.encoding)) {
      const message = `The database ${endpoint.name} stores text as ${server.encoding}. Make one with createdb -E UTF8 -T template0.`
      throw new UserError('DATABASE_ENCODING', message)
    }
    await bringUpToDate(session, server, endpoint, options)
    // A pooler greets its clients with a process id of its own making.
    const greetedAs = (session.client as { processID?: number }).processID
    return { isPooled: endpoint.kind === 'postgres' && greetedAs !== server.pid }
  } finally {
    await session.client.end()
  }
}

async function bringUpToDate(
  session: Session,
  server: Server,
  endpoint: Endpoint,
  options: DatabaseOptions,
): Promise<void> {
  const { name, kind } = endpoint
  const state = await readSchemaState(session, options.migrations).catch((error: unknown) => {
    if (codeOf(error) !== '42501') throw error
    // An analyst's login sees the views alone.
    if (options.existing) return { isEmpty: false, pending: [] }
    throw new UserError('DATABASE_LOGIN', `${name} may not read the index. Connect as the role that created it.`)
  })
  if (state.pending.length === 0) return
  if (state.isEmpty && options.existing) {
    throw new UserError(
      'NO_INDEX',
      `There is no index in ${name}. Make one with "metasave index", or name another database.`,
    )
  }
  if (server.isReadOnly) {
    throw new TransientDatabaseError(
      'DATABASE_BEHIND',
      'It is read-only, and this version has not migrated its primary yet.',
    )
  }
  if (!state.isEmpty) {
    if (options.waitsForOwner && !(await mayMigrate(session))) {
      const message = 'This login may not migrate it. Start this version as its owner, with "index" or "start".'
      throw new TransientDatabaseError('DATABASE_BEHIND', message)
    }
    options.onWait?.()
  }
  await session.query('rollback')
  await migrate(session, kind, options.migrations, options.fillers)
}

function readsOf(
  pool: SessionPool,
  signal: AbortSignal | undefined,
  inTurn: <Result>(read: () => Promise<Result>) => Promise<Result>,
): Database['unlimited'] {
  return {
    query: (text, values) => inTurn(() => pool.statement((sql) => sql.query(text, values), signal)),
    prepared: (text, values) => inTurn(() => pool.statement((sql) => sql.prepared(text, values), signal)),
    snapshot: (read) => inTurn(() => pool.snapshot(read, signal)),
  }
}

function explainShortage(error: unknown): never {
  throw isOutOfConnections(error) ? overloaded('the database has no connection to give', error) : error
}

function assemble(endpoint: Endpoint, { isPooled }: { isPooled: boolean }, options: DatabaseOptions): Database {
  const { kind, connection } = endpoint
  const timeout = Math.ceil(options.statementTimeoutMs ?? 0)
  const isEmbedded = kind === 'embedded'
  // A statement waits its turn at the embedded database, however long that takes.
  const silence = isEmbedded ? undefined : new SilenceWatch(connection, isPooled)
  const pool = (size: number, statement_timeout: number, silence?: SilenceWatch) =>
    new SessionPool({
      size,
      isPooled,
      canCancel: !isEmbedded,
      silence,
      // The embedded database has one session for all, so its gate keeps each connection's limit.
      connection: isEmbedded ? { ...connection, statement_timeout } : connection,
      settings: isEmbedded ? {} : { ...(statement_timeout && ONE_CORE), statement_timeout },
    })
  const { poolSize = READ_DEFAULTS[kind].poolSize, queueMs = READ_DEFAULTS[kind].queueMs } = options
  // Reads with no limit are not asked after: behind a balancer, another replica would answer that it has no such session.
  const reads = pool(poolSize, timeout, timeout > 0 ? silence : undefined)
  const queue = new ReadQueue({ size: poolSize, waitMs: queueMs, isSerial: isEmbedded })
  const readsFor = (reader: Reader) =>
    readsOf(reads, reader.signal, (read) => queue.run(reader, read).catch(explainShortage))
  const writes = pool(6, 0, silence)
  const commits = new CommitWatch(connection, isEmbedded ? 'embedded' : isPooled ? 'pooled' : 'direct', silence)
  let closed: Promise<void> | undefined
  const database: Database = {
    kind,
    isPooled,
    connection,
    migrations: options.migrations,
    ...readsOf(reads, undefined, (read) => queue.run(SERVICE, read)),
    for: (reader) => ({ ...database, ...readsFor(reader) }),
    unlimited: readsOf(writes, undefined, (read) => read()),
    transaction: (work) => writes.transaction(BEGIN, work, isEmbedded ? '' : END_WHEN_ABANDONED),
    watchForSilence: (session) => silence?.add(session),
    renewConnections: () => writes.renew(),
    onCommit: (lookAgain) => commits.add(lookAgain),
    announceCommit: (nonce) => commits.announce(nonce),
    close() {
      commits.close()
      return (closed ??= Promise.all([reads.close(), writes.close()]).then(() => endpoint.close()))
    },
  }
  return database
}
