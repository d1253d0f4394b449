import { GraphQLError, type GraphQLFormattedError } from 'graphql'
import { endOfText, startOfText } from '../cut-text'
import { UserError } from '../errors'
import { LimitError } from '../request/limit-error'
import { log } from '../log'
import { codeOf, TransientDatabaseError } from '../store/errors'
import { errorsTotal } from './metrics'
import type { Limits } from './settings'

const LONGEST_MESSAGE = 600

/** The HTTP status of a refusal. Other codes are the request's fault: 400. */
const STATUSES: Record<string, number> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  NOT_ACCEPTABLE: 406,
  SAVE_DAMAGED: 409,
  UNSUPPORTED_MEDIA_TYPE: 415,
  RATE_LIMITED: 429,
  VALUE_WITHHELD: 451,
  INTERNAL_SERVER_ERROR: 500,
  BAD_PROOF: 502,
  BAD_REPLY: 502,
  NODE_UNAVAILABLE: 503,
  NOT_READY: 503,
  OVERLOADED: 503,
  SHUTTING_DOWN: 503,
}

/** What is wrong with a request's text or variables. Nothing ran. */
export class RequestErrors extends Error {
  constructor(
    readonly code: string,
    readonly errors: readonly GraphQLError[],
  ) {
    super(errors[0].message)
  }
}

export const shuttingDown = () => new UserError('SHUTTING_DOWN', 'The server is stopping. Try again shortly.')

export function statusOf(error: UserError): number {
  if (error instanceof LimitError && error.limit === 'body_size') return 413
  if (error instanceof TransientDatabaseError) return 503
  return STATUSES[error.code] ?? (error.code.endsWith('_NOT_FOUND') ? 404 : 400)
}

function causeOf(error: unknown): unknown {
  if (error instanceof GraphQLError && error.originalError) return causeOf(error.originalError)
  // In a squid's resolver, TypeORM wraps what the database threw.
  const { driverError } = Object(error) as { driverError?: unknown }
  return driverError instanceof UserError ? driverError : error
}

export const isOverload = (failure: unknown) => codeOf(causeOf(failure)) === 'OVERLOADED'

/** Any failure as a client may see it. What we did not foresee is logged, and says nothing of its cause. */
export function explain(failure: unknown, limits: Limits): UserError {
  const error = causeOf(failure)
  const { code, name, message = '', extensions } = Object(error) as Partial<GraphQLError> & { code?: unknown }
  if (code === 'STATEMENT_TIMEOUT')
    return new LimitError('statementMs', limits, 'The database took too long', 'Narrow the filter, or ask for less.')
  if (error instanceof UserError) return error
  if (code === '22021' || code === '22P05')
    return new UserError('BAD_INPUT', 'A text argument holds a NUL character, which no stored text does.')
  if (extensions?.code === 'BAD_USER_INPUT' || (error instanceof GraphQLError && message.startsWith('Argument "')))
    return new UserError('BAD_INPUT', message)
  // A client that went hears nothing, so only a stopping server's abort reaches anyone.
  if (name === 'AbortError') return shuttingDown()
  log.error(`A request failed: ${error instanceof Error ? error.stack : String(error)}`)
  return new UserError('INTERNAL_SERVER_ERROR', 'The server failed to answer. Its log has the cause.')
}

function format(error: UserError, place?: Pick<GraphQLError, 'locations' | 'path'>): GraphQLFormattedError {
  errorsTotal.inc({ code: error.code })
  // A message may quote what the client sent, at any length. Its end holds the reason.
  const half = LONGEST_MESSAGE / 2
  const { message } = error
  return {
    message: message.length > LONGEST_MESSAGE ? `${startOfText(message, half)}…${endOfText(message, half)}` : message,
    locations: place?.locations?.slice(0, 10),
    path: place?.path,
    extensions: { code: error.code, limit: error instanceof LimitError ? error.limit : undefined },
  }
}

/** The `errors` of a GraphQL response, for whatever was thrown. */
export function formatErrors(failure: unknown, limits: Limits): GraphQLFormattedError[] {
  if (!(failure instanceof RequestErrors))
    return [format(explain(failure, limits), failure instanceof GraphQLError ? failure : undefined)]
  return failure.errors.map((error) => {
    const cause = causeOf(error)
    return format(cause instanceof UserError ? cause : new UserError(failure.code, error.message), error)
  })
}
