import { pause } from '../async/pause'
import { Terminated } from '../errors'
import { log } from '../log'

const DEFAULT_MS = 5000

/** The time between SIGTERM and the closing of the port, in which `/readyz` fails and all else is served. */
export class Drain {
  private isProbed = false

  constructor(
    private readonly ms: number | undefined,
    private readonly stop: AbortSignal | undefined,
  ) {}

  /** For `/readyz`. */
  probe(): string | null {
    this.isProbed = true
    return this.stop?.aborted ? 'The server is stopping.' : null
  }

  async wait(): Promise<void> {
    // Where nobody asks `/readyz`, there is nobody to wait for.
    const ms = this.ms ?? (this.isProbed ? DEFAULT_MS : 0)
    if (ms === 0 || !(this.stop?.reason instanceof Terminated)) return
    log.info(`Serving for ${ms / 1000} s more, while /readyz fails.`)
    await pause(ms)
  }
}
