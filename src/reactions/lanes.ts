import type { Outbox, Waiter } from './outbox'

const PAGE = 1000

/** A lane that is being emptied. It may close only if it has been handed nothing since it was last read. */
export interface Lane {
  readonly name: string
  /** The highest number that it was handed. */
  upTo: number
  handed: number
}

/**
 * Walks a rule's outbox once, oldest first, and hands each delivery to its lane. So all that waits behind its place is in
 * an open lane, and a long line behind one player's failing delivery is read once, not for each delivery of the others.
 */
export class Lanes {
  readonly #open = new Map<string, Lane>()
  #ahead: Waiter[] = []
  #place = 0
  #revivals?: number

  constructor(
    private readonly outbox: Outbox,
    private readonly limit: number,
  ) {}

  /** Starts over where dead letters have been put back. */
  async heedRevivals(): Promise<void> {
    const revivals = await this.outbox.revivals()
    if (revivals !== this.#revivals) [this.#revivals, this.#place, this.#ahead] = [revivals, 0, []]
  }

  /** Opens the lane of the oldest delivery that is in none. Null where there is no such delivery, or no room. */
  async openNext(): Promise<Lane | null> {
    while (this.#open.size < this.limit) {
      if (this.#ahead.length === 0) this.#ahead = await this.outbox.waitersAfter(this.#place, PAGE)
      const next = this.#ahead.shift()
      if (!next) break
      this.#place = next.number
      const open = this.#open.get(next.lane)
      if (!open) {
        const lane = { name: next.lane, upTo: next.number, handed: 1 }
        this.#open.set(lane.name, lane)
        return lane
      }
      open.upTo = Math.max(open.upTo, next.number)
      open.handed++
    }
    return null
  }

  close({ name }: Lane): void {
    this.#open.delete(name)
  }
}
