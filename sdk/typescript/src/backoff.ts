export interface RetryOptions {
  /** The longest wait before the first retry. It doubles with each failure in a row. Default 250. */
  minMs?: number
  /** Default 15,000. */
  maxMs?: number
}

/** Waits that double, with jitter, so that the clients of a restarted server do not all return at once. */
export class Backoff {
  private failures = 0

  constructor(private readonly options: RetryOptions = {}) {}

  reset(): void {
    this.failures = 0
  }

  next(atLeastMs = 0): number {
    const { minMs = 250, maxMs = 15_000 } = this.options
    return atLeastMs + (Math.min(maxMs, minMs * 2 ** this.failures++) * (1 + Math.random())) / 2
  }

  /** Ends early when `signal` aborts. */
  wait(signal: AbortSignal, atLeastMs?: number): Promise<void> {
    return new Promise((resolve) => {
      const end = () => {
        clearTimeout(timer)
        signal.removeEventListener('abort', end)
        resolve()
      }
      const timer = setTimeout(end, signal.aborted ? 0 : this.next(atLeastMs))
      signal.addEventListener('abort', end)
    })
  }
}
