import { log } from '../log'

const BAR = 20
const LINE_MS = 2000

/** A bar on a terminal, and a plain line now and then elsewhere. */
export class Progress {
  done = 0
  private readonly startedAt = Date.now()
  private lineAt = this.startedAt

  constructor(
    private readonly view: string,
    private readonly total: number,
    /** The rows themselves scroll by, and a bar would get between them. */
    private readonly isSilent = false,
  ) {}

  show(): void {
    if (this.isSilent) return
    const now = Date.now()
    const share = this.done / Math.max(1, this.total)
    const secondsLeft = Math.ceil((((now - this.startedAt) / 1000) * (1 - share)) / share)
    const [done, total] = [this.done, this.total].map((count) => count.toLocaleString('en-US'))
    const figures = `${Math.floor(100 * share)}%, ${done} of ${total} rows, ${secondsLeft} s left`
    if (log.isTerminal) log.status(`${this.view} ${'█'.repeat(BAR * share).padEnd(BAR, '░')} ${figures}`)
    else if (now - this.lineAt >= LINE_MS) {
      this.lineAt = now
      log.info(`Exporting ${this.view}: ${figures}`)
    }
  }
}
