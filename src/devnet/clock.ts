import { UserError } from '../errors'

/** Later years have no form in RFC 3339, in which the API gives times. */
const LATEST = Date.UTC(9999, 0)

/** What blocks are stamped with, in ms since 1970. It runs at the machine's rate, from wherever it was set. */
export class Clock {
  private lead = 0

  now(): number {
    return Date.now() + this.lead
  }

  /** The runtime takes no block that is older than its parent, so `time` may not lie before the head's. */
  set(time: number, headTime: number): void {
    if (time >= LATEST) throw new UserError('BAD_TIME', "The chain's clock cannot be set past the year 9998.")
    if (time < headTime) {
      const [wanted, reached] = [time, headTime].map((ms) => new Date(ms).toISOString())
      throw new UserError('BAD_TIME', `The clock cannot go back to ${wanted}: the chain has a block of ${reached}.`)
    }
    this.lead = time - Date.now()
  }
}
