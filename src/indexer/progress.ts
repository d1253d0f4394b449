import { log } from '../log'
import { ProgressLine } from '../progress-line'

/** A shorter catch-up is over before anyone could read of it. */
const WORTH_SHOWING = 20

const count = (number: number) => Math.round(number).toLocaleString('en-US')

function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`
  if (seconds < 120) return `${Math.round(seconds)} s`
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`
}

/** A bar on a terminal, and plain lines elsewhere. */
export class Progress {
  private readonly startedAt = performance.now()
  private readonly line = new ProgressLine(0)
  private readonly isShown: boolean

  constructor(
    private readonly from: number,
    private readonly to: number,
    private readonly verb: [doing: string, done: string] = ['Indexing', 'Indexed'],
  ) {
    this.isShown = to - from >= WORTH_SHOWING
    if (this.isShown) log.info(`${verb[0]} blocks ${count(from)} to ${count(to)}.`)
  }

  reach(height: number): void {
    if (!this.isShown) return
    const now = performance.now()
    const [done, all, seconds] = [height - this.from + 1, this.to - this.from + 1, (now - this.startedAt) / 1000]
    const rate = `${count(done / seconds)} blocks/s`
    if (done === all) {
      this.stop()
      return log.info(`${this.verb[1]} ${count(all)} blocks in ${duration(seconds)}, ${rate}.`)
    }
    // The first block carries the cost of starting, and says nothing of the pace.
    const pace = done > 1 ? `, ${rate}, ${duration(((all - done) * seconds) / done)} left` : ''
    const line = `${Math.floor((100 * done) / all)}%, block ${count(height)}${pace}`
    if (log.isTerminal || done > 1) this.line.show(line, done / all)
  }

  stop(): void {
    this.line.end()
  }
}
