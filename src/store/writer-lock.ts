import { setTimeout as sleep } from 'node:timers/promises'
import type { Client } from 'pg'
import { log } from '../log'
import { BUSY_LOCK, Voucher } from './voucher'
import type { Session } from './session'
import { BEGIN, inOwnSettings, ownSettings, setStatements } from './session-settings'
import type { Database } from './sql'

export const WRITER_LOCK = 0x6d657461_0002
const RETRY_MS = 500
const REMINDER_MS = 60_000
const HEARTBEAT_MS = 1000
/** A holder that has sent nothing for this long is frozen or cut off, unless its `Voucher` says that it is busy. */
const SILENCE_SECONDS = 7

/** The server drops a holder whose machine has vanished, also in the middle of a statement. */
const KEEPALIVES = {
  tcp_keepalives_idle: 3,
  tcp_keepalives_interval: 1,
  tcp_keepalives_count: 3,
  tcp_user_timeout: 6000,
}
const CHECK_WHILE_BUSY = "set client_connection_check_interval = '1s'"

/** For other transactions that write. The locks of a process that froze in one would hold up its successor for hours. */
export const END_WHEN_ABANDONED = `set local idle_in_transaction_session_timeout = '${SILENCE_SECONDS}s'`

const HOLDER = `
  from pg_locks join pg_stat_activity activity using (pid) left join pg_stat_progress_copy using (pid)
  where locktype = 'advisory' and granted and activity.datname = current_database()
    and (classid::bigint << 32) + objid::bigint = ${WRITER_LOCK} and objsubid = 1`
const IS_SILENT = `(state like 'idle%' or wait_event in ('ClientRead', 'ClientWrite'))
  and state_change < now() - interval '${SILENCE_SECONDS} seconds'`
const IS_VOUCHED_FOR = `exists (
  select from pg_locks busy join pg_stat_activity voucher using (pid)
  where busy.locktype = 'advisory' and busy.classid = ${BUSY_LOCK} and busy.objid::bigint = activity.pid
    and busy.objsubid = 2 and voucher.state_change > now() - interval '${SILENCE_SECONDS} seconds')`

/**
 * Waits until this session holds the right to write, which lasts as long as the session does.
 *
 * A pooler takes a session back when its transaction ends, lock and all. So behind one this leaves a transaction open,
 * and the caller must chain each to the next.
 */
export async function takeWriterLock(
  session: Session<Client>,
  database: Database,
  signal?: AbortSignal,
): Promise<void> {
  const isEmbedded = database.kind === 'embedded'
  if (!isEmbedded) keepBeating(session)
  const endSilentHolder = silentHolderEnder(session)
  let remindAt = 0
  while (!(await tryLock(session, database.isPooled))) {
    if (Date.now() >= remindAt) {
      log.info('Another indexer writes to this database. Standing by to take over.')
      remindAt = Date.now() + REMINDER_MS
    }
    // Only its own role, or a mightier one, may end a session. The keepalives need no such right.
    if (!isEmbedded) await endSilentHolder().catch(() => {})
    await sleep(RETRY_MS, undefined, { signal })
  }
  if (remindAt > 0) log.info('Taking over as the indexer.')
  if (isEmbedded) return
  const [{ pid }] = await session.query<{ pid: number }>('select pg_backend_pid() as pid')
  const voucher = new Voucher(database.connection, pid)
  session.client.once('end', () => voucher.close())
  if (database.isPooled) return
  await session.query(setStatements(KEEPALIVES, 'session'))
  // Servers on Windows lack it.
  await session.query(CHECK_WHILE_BUSY).catch(() => {})
}

/** A holder sends no beats during a `COPY`, and shows its life by the rows that arrive. */
function silentHolderEnder(session: Session): () => Promise<void> {
  let last = { progress: '', since: 0 }
  return async () => {
    const [copy] = await session.query<{ progress: string }>(
      inOwnSettings(
        `select concat_ws(' ', pid, state_change, bytes_processed) as progress ${HOLDER} and bytes_processed is not null`,
      ),
    )
    if (copy && copy.progress !== last.progress) last = { progress: copy.progress, since: performance.now() }
    if (copy && performance.now() - last.since < SILENCE_SECONDS * 1000) return
    await session.query(
      inOwnSettings(`select pg_terminate_backend(pid) ${HOLDER} and ${IS_SILENT} and not ${IS_VOUCHED_FOR}`),
    )
  }
}

async function tryLock(session: Session, isPooled: boolean): Promise<boolean> {
  if (isPooled) await session.query(`${BEGIN}; ${ownSettings('local')}`)
  const [{ locked }] = await session.query<{ locked: boolean }>(`select pg_try_advisory_lock(${WRITER_LOCK}) as locked`)
  if (isPooled && !locked) await session.query('rollback')
  return locked
}

/** Shows a standby that this process lives, and gives `SilenceWatch` an answer to wait for. */
function keepBeating(session: Session<Client>): void {
  const heartbeat = setInterval(async () => {
    if (!session.isIdle) return
    session.longestMs = 0
    await session.query('').catch(() => {})
    session.longestMs = undefined
  }, HEARTBEAT_MS).unref()
  session.client.once('end', () => clearInterval(heartbeat))
}
