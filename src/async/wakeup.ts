const LONGEST_TIMER = 2 ** 31 - 1

/** Lets any number of loops sleep until something has changed. */
export class Wakeup {
  private readonly sleepers = new Set<() => void>()
  private hasWoken = false

  /** Resolves at the next `wake`, after `ms`, or when the signal aborts, whichever is first. */
  wait(ms = Infinity, signal?: AbortSignal): Promise<void> {
    if (signal?.aborted) return Promise.resolve()
    return new Promise((resolve) => {
      const finish = () => {
        clearTimeout(timer)
        signal?.removeEventListener('abort', finish)
        this.sleepers.delete(finish)
        resolve()
      }
      const timer = ms === Infinity ? undefined : setTimeout(finish, Math.min(Math.ceil(ms), LONGEST_TIMER))
      signal?.addEventListener('abort', finish)
      this.sleepers.add(finish)
    })
  }

  /** For a single loop that must miss nothing: a `wake` that came while it worked cuts this wait short. */
  async waitUnlessWoken(ms: number): Promise<void> {
    if (!this.hasWoken) await this.wait(ms)
    this.hasWoken = false
  }

  wake(): void {
    this.hasWoken = true
    for (const finish of this.sleepers) finish()
  }
}
