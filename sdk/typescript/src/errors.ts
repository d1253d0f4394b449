/** Every failure of the SDK. `code` is stable: the server's `extensions.code`, or one of the SDK's own. */
export class MetasaveError extends Error {
  override name = 'MetasaveError'

  constructor(
    readonly code: string,
    message: string,
    /** Whether the same request may succeed later. */
    readonly isTransient = false,
    /** How long the server asked to be left alone. */
    readonly retryAfterMs = 0,
  ) {
    super(message)
  }
}

export interface WireError {
  message: string
  extensions?: { code?: string; limit?: string }
}

/** Refusals that no retry can change. Anything else may be a server in trouble, which a game has to outlast. */
const REFUSAL =
  /^(BAD_|GRAPHQL_|NO_PROOFS|NO_PALLET)|(UNAUTHENTICATED|FORBIDDEN|EXPIRED|ORPHANED|EXCEEDED|NOT_FOUND|DISABLED|IN_GAP|TOO_BIG)$/

export function fromWire([error]: WireError[]): MetasaveError {
  // A server that is not trusted may send anything.
  const { message, extensions } = Object(error) as WireError
  const code = typeof extensions?.code === 'string' ? extensions.code : 'BAD_REQUEST'
  return new MetasaveError(
    code,
    typeof message === 'string' ? message : code,
    !REFUSAL.test(code) || extensions?.limit === 'statement_ms',
  )
}

export const unreachable = (message: string) => new MetasaveError('UNREACHABLE', message, true)

export function asMetasaveError(error: unknown): MetasaveError {
  return error instanceof MetasaveError ? error : unreachable(error instanceof Error ? error.message : String(error))
}

/** Calls the game's code. What that throws is logged, and stops neither the feed nor other listeners. */
export function notify<A extends unknown[]>(listener: ((...args: A) => unknown) | undefined, ...args: A): void {
  try {
    const result = listener?.(...args)
    if (result instanceof Promise) result.catch(console.error)
  } catch (error) {
    console.error(error)
  }
}
