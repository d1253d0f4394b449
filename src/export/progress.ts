import { log } from '../log'
import { ProgressLine } from '../progress-line'

/** Counts the rows of an export, and shows how far it has come. */
export class Progress {
  done = 0
  private readonly startedAt = Date.now()
  private readonly line = new ProgressLine(2000)

  constructor(
    private readonly view: string,
    /** Undefined where the rows were not counted first. */
    private readonly total: number | undefined,
    /** The rows themselves scroll by, and a bar would get between them. */
    private readonly isSilent = false,
  ) {}

  show(): void {
    if (this.isSilent) return
    const done = this.done.toLocaleString('en-US')
    if (this.total === undefined) return this.line.show(`Exporting ${this.view}: ${done} rows`)
    const share = this.done / Math.max(1, this.total)
    const secondsLeft = Math.ceil((((Date.now() - this.startedAt) / 1000) * (1 - share)) / share)
    const figures = `${Math.floor(100 * share)}%, ${done} of ${this.total.toLocaleString('en-US')} rows, ${secondsLeft} s left`
    // Beside a bar there is no room for more.
    this.line.show(log.isTerminal ? figures : `Exporting ${this.view}: ${figures}`, share)
  }

  end(): void {
    this.line.end()
  }
}
