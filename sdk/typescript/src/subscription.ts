import { Backoff } from './backoff'
import { asMetasaveError, notify, type MetasaveError } from './errors'
import type { Connection, Variables } from './transport/connection'
import type { ConnectionState } from './types'

export interface Listeners {
  /** `error` says why the state is `reconnecting` or `closed`. It is called for each failed attempt. */
  onState?(state: ConnectionState, error?: MetasaveError): void
  /** The server refused for good, as it does a bad filter or key. Left out, the error is logged. */
  onError?(error: MetasaveError): void
  /** Closes it. */
  signal?: AbortSignal
}

/** Something that keeps itself connected until it is closed or refused. */
export class Subscription {
  state: ConnectionState = 'connecting'
  private readonly controller = new AbortController()
  protected readonly signal = this.controller.signal
  private readonly backoff: Backoff
  private readonly abort = () => this.close()

  /** @internal */
  constructor(
    /** @internal */
    protected readonly connection: Connection,
    private readonly listeners: Listeners,
  ) {
    this.backoff = new Backoff(connection.options.retry)
    listeners.signal?.addEventListener('abort', this.abort)
    if (listeners.signal?.aborted) queueMicrotask(this.abort)
  }

  close(): void {
    this.end()
  }

  /** @internal Runs `attempt` over and over, with waits in between. */
  protected async keepTrying(attempt: () => Promise<void>): Promise<void> {
    // No listener is called before the caller holds this object.
    await null
    while (!this.signal.aborted) {
      const startedAt = Date.now()
      let error: MetasaveError | undefined
      try {
        await attempt()
      } catch (thrown) {
        error = asMetasaveError(thrown)
        if (!error.isTransient) return this.end(error)
        this.setState('reconnecting', error)
      }
      if (this.state === 'live' || Date.now() - startedAt > 10_000) this.backoff.reset()
      await this.backoff.wait(this.signal, error?.retryAfterMs)
    }
  }

  /** @internal Data got through, so the next failure is the first in a row. */
  protected progressed(): void {
    this.backoff.reset()
  }

  /** @internal */
  protected setState(state: ConnectionState, error?: MetasaveError): void {
    if (this.state === 'closed' || (state === this.state && !error)) return
    this.state = state
    notify(this.listeners.onState, state, error)
  }

  private end(error?: MetasaveError): void {
    if (this.signal.aborted) return
    this.controller.abort()
    this.listeners.signal?.removeEventListener('abort', this.abort)
    this.setState('closed', error)
    if (error) notify(this.listeners.onError ?? console.error, error)
  }
}

export interface SubscribeOptions<T> extends Listeners {
  onData(data: T): void
}

/** Any GraphQL subscription. It starts afresh after a lost connection, so what happened meanwhile is not told. */
export class RawSubscription<T> extends Subscription {
  /** @internal */
  constructor(connection: Connection, query: string, variables: Variables | undefined, options: SubscribeOptions<T>) {
    super(connection, options)
    void this.keepTrying(() =>
      connection.stream<T>(query, variables, {
        signal: this.signal,
        onOpen: () => this.setState('live'),
        onData: (data) => notify(options.onData, data),
      }),
    )
  }
}
