import type { ChainView } from './chain-view'
import { isCrowdedOut, type Pool } from './pool'
import type { Flight } from './tracker'
import { hasBytes } from './transaction'

const EVERY_MS = 1000
const SIGNING_MS = 30_000
/** A transaction that a pool takes and loses this often is one that no block will hold. */
const MAX_RESENDS = 3

/** Gives the pool the nonce that it lacks: the same bytes again, or else an empty remark, so that later ones can land. */
export class GapFiller {
  #dueAt = 0
  #isBusy = false

  constructor(
    private readonly view: ChainView,
    private readonly pool: Pool,
  ) {}

  /** There is reason to expect a gap. */
  hurry(): void {
    this.#dueAt = 0
  }

  async lookNowAndThen(waiting: () => Flight[]): Promise<void> {
    if (this.#isBusy || performance.now() < this.#dueAt || waiting().length === 0) return
    this.#isBusy = true
    this.#dueAt = performance.now() + EVERY_MS
    // What fails now is tried again at the next look.
    await this.#fill(waiting).catch(() => {})
    this.#isBusy = false
  }

  async #fill(waiting: () => Flight[]): Promise<void> {
    for (let filled = -1; ;) {
      // Taken first, so that a transaction sent after the pool's answer is not thought to be missing.
      const flights = waiting()
      const gap = await this.pool.nextNonce()
      if (gap <= filled || flights.every(({ transaction }) => transaction.nonce < gap)) return
      filled = gap
      const missing = flights.find(({ transaction }) => transaction.nonce === gap && hasBytes(transaction))
      if (missing && missing.resends < MAX_RESENDS) {
        const sharers = flights.filter(({ transaction }) => transaction.hash === missing.transaction.hash)
        const refusal = await this.pool.offer(missing.transaction)
        if (!refusal) for (const flight of sharers) flight.resends++
        if (!refusal || isCrowdedOut(refusal)) continue
        for (const flight of sharers) flight.trouble = `The node refused it: ${refusal.reason}.`
      }
      for (const flight of flights) flight.isGivenUp ||= flight.transaction.nonce === gap
      const heads = await this.view.heads()
      await this.pool.offer(await this.pool.sign([], gap, heads.best, await this.pool.safeBirth(heads), SIGNING_MS))
    }
  }
}
