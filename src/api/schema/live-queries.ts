import { isDeepStrictEqual } from 'node:util'
import { Wakeup } from '../../async/wakeup'
import type { Database, Reader } from '../../store/sql'
import { isTransientDatabaseError } from '../../store/errors'

const RETRY_MS = 1000

/** One query and its followers. It is read when one of them waits and a commit has come, and once for them all. */
class LiveQuery<Result> {
  followers = 0
  /** Replaced only when the result differs. */
  latest?: { result: Result }
  private isStale = true
  private reading?: Promise<void>
  readonly wentStale = new Wakeup()

  /** Aborts when the last follower has left. */
  readonly forgotten = new AbortController()
  private readonly read: () => Promise<Result>

  constructor(database: Database, reader: Reader, read: (database: Database) => Promise<Result>) {
    const shared = database.for({ ...reader, signal: this.forgotten.signal })
    this.read = () => read(shared)
  }

  lookAgain = (): void => {
    this.isStale = true
    this.wentStale.wake()
  }

  /** The read that is under way or due, if any. */
  refresh(): Promise<void> | undefined {
    if (this.reading || !this.isStale) return this.reading
    this.isStale = false
    return (this.reading = this.read()
      .then(
        (result) => {
          if (!this.latest || !isDeepStrictEqual(this.latest.result, result)) this.latest = { result }
        },
        (error) => {
          if (this.forgotten.signal.aborted) return
          if (isTransientDatabaseError(error)) return void setTimeout(this.lookAgain, RETRY_MS).unref()
          this.isStale = true
          throw error
        },
      )
      .finally(() => (this.reading = undefined)))
  }
}

/** Subscriptions to queries: each gives its query's result, and again whenever a commit changes it. */
export class LiveQueries {
  private readonly queries = new Map<string, LiveQuery<unknown>>()
  private stopListening?: () => void

  constructor(private readonly database: Database) {}

  /**
   * The reads take the first follower's turns. `isAlike` names results that differ too little to be told. A new follower
   * still gets the latest.
   */
  follow<Result>(
    key: string,
    reader: Reader,
    read: (database: Database) => Promise<Result>,
    isAlike?: (a: Result, b: Result) => boolean,
  ): AsyncIterableIterator<Result> {
    const query = (this.queries.get(key) ?? new LiveQuery(this.database, reader, read)) as LiveQuery<Result>
    this.queries.set(key, query)
    query.followers++
    this.stopListening ??= this.database.onCommit(() => this.queries.forEach((each) => each.lookAgain()))

    let seen: typeof query.latest
    const leaving = new AbortController()
    const { signal } = leaving
    const iterator: AsyncIterableIterator<Result> = {
      [Symbol.asyncIterator]: () => iterator,
      next: async () => {
        while (!signal.aborted) {
          const reading = query.refresh()
          if (reading) await reading
          if (query.latest && query.latest !== seen) {
            const isNews = !seen || !isAlike?.(seen.result, query.latest.result)
            seen = query.latest
            if (isNews) return { done: false, value: seen.result }
          }
          if (!reading) await query.wentStale.wait(Infinity, signal)
        }
        return { done: true, value: undefined }
      },
      return: async () => {
        if (!signal.aborted && --query.followers === 0) this.forget(key)
        leaving.abort()
        return { done: true, value: undefined }
      },
    }
    return iterator
  }

  private forget(key: string): void {
    this.queries.get(key)!.forgotten.abort()
    this.queries.delete(key)
    if (this.queries.size > 0) return
    this.stopListening?.()
    this.stopListening = undefined
  }
}
