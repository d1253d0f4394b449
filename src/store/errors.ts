import { messageOf, UserError } from '../errors'

/** A failure that the same work may get past later. */
export class TransientDatabaseError extends UserError {}

const LOST_CONNECTION = {
  // SQLSTATEs for a broken connection, a server that stops or starts, no free slot or memory and an ended session; then sockets'.
  code: /^(08...|57P0[1-5]|53[023]00|25P0[34]|ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)(UNREACH|DOWN)|EAI_AGAIN|ENOTFOUND)$/,
  // `pg` gives these no code.
  message:
    /^(Connection terminated|Client was closed|Client has encountered a connection error|timeout (expired|exceeded when trying))/,
}
/** A conflict with another transaction or a replica's recovery, a limit on the wait for a lock, or a cancellation. */
const CONFLICT = /^(40001|40P01|55P03|57014)$/

const CANCELLED = '57014'

/** What `store.require_subject` raises. */
const NOT_INDEXED = 'MS001'

export const READ_ONLY_TRANSACTION = '25006'

export const overloaded = (reason: string, cause?: unknown) =>
  new TransientDatabaseError('OVERLOADED', `The server has too much to read: ${reason}. Try again shortly.`, { cause })

export const readerLeft = () => new UserError('CANCELLED', 'The read was cancelled, since nobody waits for it.')

export const timedOut = (cause: unknown) =>
  new UserError('STATEMENT_TIMEOUT', 'The query ran past the limit on statement time. Ask for less at once.', { cause })

export const wasCancelled = (error: unknown) =>
  error instanceof TransientDatabaseError && codeOf(error.cause) === CANCELLED

/** Whether a server or a pooler that is up had no connection to give. */
export function isOutOfConnections(error: unknown): boolean {
  const { cause } = Object(error) as Error
  return codeOf(cause) === '53300' || /^(no more connections allowed|query_wait_timeout)/.test(messageOf(cause))
}

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | null)?.code ?? '')
}

function isLostConnection(error: unknown): boolean {
  // A server that is down leaves no socket file.
  if (codeOf(error) === 'ENOENT') return (error as NodeJS.ErrnoException).syscall === 'connect'
  // A database that accepts no connections. Its message may be in any language.
  if (codeOf(error) === '55000') return (error as { routine?: string }).routine === 'CheckMyDatabase'
  return LOST_CONNECTION.code.test(codeOf(error)) || LOST_CONNECTION.message.test(messageOf(error))
}

/** Whether trying again can help: the database is away or busy, or its disk is full. */
export function isTransientDatabaseError(error: unknown): boolean {
  return explain(error) instanceof TransientDatabaseError
}

/** Turns the failures that an operator can meet into a `UserError`. Any other comes back as it is. */
export function explain(error: unknown): unknown {
  if (error instanceof UserError) return error
  // TypeORM wraps what the session threw.
  const { driverError } = Object(error) as { driverError?: unknown }
  if (driverError instanceof UserError) return driverError
  const code = codeOf(error)
  const options = { cause: error }
  if (code === '53100' || code === 'ENOSPC' || code === 'EDQUOT') {
    const message = "The database's disk is full. What was committed is safe: make room, and indexing goes on."
    return new TransientDatabaseError('DISK_FULL', message, options)
  }
  if (code === CANCELLED && /statement timeout/.test(messageOf(error))) return timedOut(error)
  if (code === NOT_INDEXED)
    return new UserError('SUBJECT_NOT_INDEXED', messageOf(error).replace(/ \[\w+\]$/, ''), options)
  if (CONFLICT.test(code)) {
    return new TransientDatabaseError(
      'DATABASE_CONFLICT',
      `The database gave way to other work: ${messageOf(error)}.`,
      options,
    )
  }
  if (isLostConnection(error)) {
    // The cause may name a host, and this message may reach a client of the API.
    const reason = code.startsWith('E') ? code : messageOf(error)
    return new TransientDatabaseError('DATABASE_UNAVAILABLE', `The database does not answer (${reason}).`, options)
  }
  return error
}
