import { Wakeup } from '../async/wakeup'
import { messageOf } from '../errors'
import { log } from '../log'
import type { Carrier, Outcome } from './carrier'
import { type Lane, Lanes } from './lanes'
import { attemptCounter } from './metrics'
import type { Outbox, Parcel } from './outbox'
import { actionOf } from './reaction'
import type { Rule } from './rule'

/** Another process may put a dead letter back, and tells nobody. */
const POLL_MS = 1000

/** Empties one rule's outbox, in order within each lane. Each rule has its own, so a dead endpoint holds up no other. */
export class Courier {
  readonly #wakeup = new Wakeup()
  readonly #stopping = new Wakeup()
  readonly #done: Promise<void>
  #isStopping = false
  #lastComplaint = ''

  constructor(
    readonly rule: Rule,
    private readonly outbox: Outbox,
    private readonly carrier: Carrier,
  ) {
    this.#done = carrier.lanes > 1 ? this.#runLanes() : this.#runOneLine()
  }

  wake(): void {
    this.#wakeup.wake()
  }

  /** Lets an attempt that is under way finish, for a while. */
  async stop(graceMs: number): Promise<void> {
    this.#isStopping = true
    this.#stopping.wake()
    this.wake()
    await this.#doneWithin(graceMs)
    this.carrier.close()
    await this.#doneWithin(graceMs)
  }

  #doneWithin(ms: number): Promise<void> {
    const done = new Wakeup()
    void this.#done.then(() => done.wake())
    return done.wait(ms)
  }

  async #runOneLine(): Promise<void> {
    while (!this.#isStopping) {
      const waitMs = await this.#round().catch(this.#afterFault)
      if (waitMs > 0) await this.#wakeup.waitUnlessWoken(Math.min(waitMs, POLL_MS))
    }
  }

  async #runLanes(): Promise<void> {
    const lanes = new Lanes(this.outbox, this.carrier.lanes)
    const emptying = new Set<Promise<void>>()
    for (let heedAt = 0; !this.#isStopping; await this.#wakeup.waitUnlessWoken(POLL_MS)) {
      try {
        if (performance.now() >= heedAt) {
          await lanes.heedRevivals()
          heedAt = performance.now() + POLL_MS
        }
        for (let lane; !this.#isStopping && (lane = await lanes.openNext());) {
          const work = this.#empty(lane, lanes).then(() => void emptying.delete(work))
          emptying.add(work)
        }
      } catch (error) {
        this.#afterFault(error)
      }
    }
    await Promise.all(emptying)
  }

  /** A lane stays open while its delivery waits for another attempt, so a receiver that is down is not sent the whole outbox. */
  async #empty(lane: Lane, lanes: Lanes): Promise<void> {
    for (let done = 0; done < lane.handed && !this.#isStopping;) {
      const { upTo, handed } = lane
      let waitMs = 0
      try {
        const parcel = await this.outbox.oldestIn(lane.name)
        if (!parcel || parcel.number > upTo) done = handed
        else if (parcel.waitMs > 0 || this.#isStopping) waitMs = parcel.waitMs
        else {
          const outcome = await this.#attempt(parcel)
          await this.#record(parcel, outcome)
          if (outcome.kind === 'delivered' && parcel.number === upTo) done = handed
        }
      } catch (error) {
        waitMs = this.#afterFault(error)
      }
      if (waitMs > 0 && !this.#isStopping) await this.#stopping.wait(Math.min(waitMs, POLL_MS))
    }
    lanes.close(lane)
    this.wake()
  }

  readonly #afterFault = (error: unknown): number => {
    this.#complain(messageOf(error))
    return POLL_MS
  }

  /** Gives how long there is nothing to do. */
  async #round(): Promise<number> {
    const waiting = await this.outbox.waiting(this.carrier.window)
    // What may have been sent is settled before anything else is signed.
    const signed = waiting.filter(({ transaction }) => transaction)
    const parcels = signed.length > 0 ? signed : waiting
    if (parcels.length === 0 || this.#isStopping) return POLL_MS
    if (parcels[0].waitMs > 0) return parcels[0].waitMs
    const results = await Promise.allSettled(
      parcels.map(async (parcel) => this.#record(parcel, await this.#attempt(parcel))),
    )
    for (const result of results) if (result.status === 'rejected') throw result.reason
    return 0
  }

  async #attempt(parcel: Parcel): Promise<Outcome> {
    if (parcel.action === actionOf(this.rule)) return this.carrier.attempt(parcel, this.outbox)
    const mayLand = parcel.transaction !== null
    const caution = mayLand ? ' Its transaction may have landed.' : ''
    return { kind: 'hopeless', reason: `The rule no longer has a ${parcel.action.toLowerCase()}.${caution}`, mayLand }
  }

  async #record(parcel: Parcel, outcome: Outcome): Promise<void> {
    const count = (outcome: string) => attemptCounter.inc({ rule: this.rule.name, outcome })
    if (outcome.kind === 'superseded') return count('superseded')
    if (outcome.kind === 'delivered') {
      await this.outbox.delivered(parcel, outcome.extrinsic ?? null)
      this.#lastComplaint = ''
      return count('delivered')
    }
    // An attempt that the shutdown cut short is not held against the delivery.
    if (this.#isStopping && outcome.kind === 'failed') return
    const { reason } = outcome
    const mayLand = outcome.mayLand === true
    const isDead = outcome.kind === 'hopeless' || (!mayLand && parcel.attempts + 1 >= this.rule.retry.attempts)
    const delayMs = isDead ? null : this.#delayAfter(parcel.attempts, outcome.retryAfterMs)
    await this.outbox.failed(parcel, { reason, delayMs, mayLand })
    count(isDead ? 'dead' : 'failed')
    if (isDead) log.error(`Reaction ${parcel.id} is a dead letter: ${reason} See "metasave reactions dead".`)
    else this.#complain(reason)
  }

  #delayAfter(attempts: number, retryAfterMs = 0): number {
    const { firstDelayMs, maxDelayMs } = this.rule.retry
    const backoff = Math.min(maxDelayMs, firstDelayMs * 2 ** attempts) * (1 - Math.random() / 4)
    return Math.max(backoff, Math.min(retryAfterMs, maxDelayMs))
  }

  #complain(reason: string): void {
    if (reason !== this.#lastComplaint && !this.#isStopping)
      log.warn(`Reaction ${this.rule.name} will try again: ${reason}`)
    this.#lastComplaint = reason
  }
}
