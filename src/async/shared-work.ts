import { LRUCache } from 'lru-cache'

interface Run<Result> {
  result: Promise<Result>
  waiters: number
  abandoned: AbortController
}

export interface SharedWorkOptions<Result> {
  /** How long a result is kept for those who come late. */
  keepMs: number
  /** Of all the results that are kept. One that weighs nothing is not kept. */
  mostWeight: number
  weigh(result: Result): number
}

/** Does work once for all who ask for it under one key. The key must say all that the result depends on. */
export class SharedWork<Result> {
  private readonly runs = new Map<string, Run<Result>>()
  private readonly kept: LRUCache<string, { result: Result }>

  constructor(private readonly options: SharedWorkOptions<Result>) {
    this.kept = new LRUCache({ ttl: options.keepMs, ttlAutopurge: true, maxSize: options.mostWeight })
  }

  /** Rejects at once when `signal` aborts. The signal that `work` gets aborts when that of each who waits has. */
  async get(key: string, signal: AbortSignal, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    signal.throwIfAborted()
    const kept = this.kept.get(key)
    if (kept) return kept.result
    const run = this.runs.get(key) ?? this.start(key, work)
    run.waiters++
    return new Promise((resolve, reject) => {
      const leave = () => {
        reject(signal.reason)
        if (--run.waiters > 0) return
        this.forget(key, run)
        run.abandoned.abort()
      }
      signal.addEventListener('abort', leave)
      void run.result.then(resolve, reject).then(() => signal.removeEventListener('abort', leave))
    })
  }

  private start(key: string, work: (signal: AbortSignal) => Promise<Result>): Run<Result> {
    const abandoned = new AbortController()
    const keep = (result: Result) => {
      const size = Math.ceil(this.options.weigh(result))
      if (size > 0) this.kept.set(key, { result }, { size })
      return result
    }
    const result = work(abandoned.signal)
      .then(keep)
      .finally(() => this.forget(key, run))
    const run: Run<Result> = { result, waiters: 0, abandoned }
    this.runs.set(key, run)
    return run
  }

  private forget(key: string, run: Run<Result>): void {
    if (this.runs.get(key) === run) this.runs.delete(key)
  }
}
