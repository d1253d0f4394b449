import { NodeFault } from './faults'

const LONGEST_SILENCE = 20_000
/** A new connection has asked nothing hard yet, and the sooner it is tried again the sooner a node that is back is found. */
const FIRST_SILENCE = 5000

/** Notices a late reply and a mute node. It counts its own ticks, so a stall of this process blames no one. */
export class Watchdog {
  private readonly timer: NodeJS.Timeout
  private readonly awaited = new Set<{ since: number }>()
  private now = 0
  private silentSince = 0
  private bytes = 0
  private hasAnswered = false

  constructor(timeout: number, bytesHeard: () => number, onFault: (fault: NodeFault) => void) {
    const tick = Math.min(1000, timeout / 10)
    this.timer = setInterval(() => {
      const silence = Math.min(timeout / 2, this.hasAnswered ? LONGEST_SILENCE : Math.max(FIRST_SILENCE, timeout / 6))
      this.now += tick
      const [oldest] = this.awaited
      if (!oldest || bytesHeard() !== this.bytes) this.silentSince = this.now
      this.bytes = bytesHeard()
      if (this.now - this.silentSince >= silence)
        onFault(new NodeFault('timeout', `it sent nothing for ${silence / 1000} s`))
      else if (oldest && this.now - oldest.since > timeout) {
        onFault(new NodeFault('timeout', `it left a request unanswered for ${timeout / 1000} s`))
      }
    }, tick)
  }

  async watch<Result>(reply: Promise<Result>): Promise<Result> {
    const entry = { since: this.now }
    this.awaited.add(entry)
    try {
      return await reply
    } finally {
      this.awaited.delete(entry)
      this.hasAnswered = true
    }
  }

  stop(): void {
    clearInterval(this.timer)
  }
}
