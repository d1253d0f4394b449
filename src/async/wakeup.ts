const LONGEST_TIMER = 2 ** 31 - 1

/** Lets any number of loops sleep until something has changed. */
export class Wakeup {
  private readonly sleepers = new Set<() => void>()

  /** Resolves at the next `wake`, after `ms`, or when the signal aborts, whichever is first. */
  wait(ms = Infinity, signal?: AbortSignal): Promise<void> {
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

  wake(): void {
    for (const finish of this.sleepers) finish()
  }
}
