import { log } from './log'

const LINE_EVERY_MS = 5000
const BAR_WIDTH = 24

const barOf = (share: number) => `[${'█'.repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '░')}]`

/** How far a long job has come: the status line on a terminal, and a plain line now and then elsewhere. */
export class ProgressLine {
  private dueAt: number
  private isShown = false

  constructor(firstLineAfterMs = LINE_EVERY_MS) {
    this.dueAt = performance.now() + firstLineAfterMs
  }

  /** With the share that is done, from 0 to 1, a terminal gets a bar too. */
  show(line: string, share?: number): void {
    this.isShown = true
    if (log.isTerminal) return log.status(share === undefined ? line : `${barOf(share)} ${line}`)
    if (performance.now() < this.dueAt) return
    this.dueAt = performance.now() + LINE_EVERY_MS
    log.info(line)
  }

  end(): void {
    if (this.isShown) log.status('')
  }
}
