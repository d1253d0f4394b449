import { messageOf } from '../errors'
import { log } from '../log'
import type { Database } from '../store/sql'
import { readHead, type Head } from './blocks'
import { coalesced } from '../async/coalesced'

const RETRY_MS = 500

const isSameHead = (a: Head | null, b: Head | null) =>
  a?.best.hash === b?.best.hash &&
  a?.best.changeCount === b?.best.changeCount &&
  a?.finalized.hash === b?.finalized.hash

/** The head of the index, read once for each commit however many wait for it. */
export class HeadWatch {
  /** As last read. It may be a commit behind. */
  head: Head | null = null
  private readonly waiters = new Set<() => void>()
  private readonly look = coalesced(() => this.read())
  private readonly stopListening: () => void
  private retry?: NodeJS.Timeout
  private isFailing = false
  private isClosed = false

  constructor(private readonly database: Database) {
    this.stopListening = database.onCommit(() => this.lookInBackground())
    this.lookInBackground()
  }

  /** The head as of a moment after this call. */
  async fresh(): Promise<Head | null> {
    await this.look()
    return this.head
  }

  /** Resolves when the head is no longer `seen`, when the time is up, or when the signal aborts. */
  changed(seen: Head | null, signal: AbortSignal | undefined, timeoutMs?: number): Promise<void> {
    if (!isSameHead(seen, this.head) || signal?.aborted) return Promise.resolve()
    return new Promise((resolve) => {
      const timer = timeoutMs === undefined ? undefined : setTimeout(() => wake(), timeoutMs)
      const wake = () => {
        clearTimeout(timer)
        this.waiters.delete(wake)
        signal?.removeEventListener('abort', wake)
        resolve()
      }
      this.waiters.add(wake)
      signal?.addEventListener('abort', wake)
    })
  }

  close(): void {
    this.isClosed = true
    this.stopListening()
    clearTimeout(this.retry)
  }

  private async read(): Promise<void> {
    const [before, after] = [this.head, await readHead(this.database.unlimited)]
    this.head = after
    this.isFailing = false
    if (!isSameHead(before, after)) for (const wake of [...this.waiters]) wake()
  }

  private lookInBackground(): void {
    this.look().catch((error: unknown) => {
      if (this.isClosed) return
      if (!this.isFailing) log.warn(`Cannot read the index: ${messageOf(error)}. Subscribers wait until it is back.`)
      this.isFailing = true
      clearTimeout(this.retry)
      this.retry = setTimeout(() => this.lookInBackground(), RETRY_MS)
    })
  }
}
