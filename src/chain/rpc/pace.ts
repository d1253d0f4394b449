const FIRST_PAUSE = 200

/** How hard one node may be pressed: halves the messages in flight when it objects, and then creeps back. */
export class Pace {
  private allowed: number
  private pausedUntil = 0
  private objections = 0

  constructor(private readonly capacity: number) {
    this.allowed = capacity
  }

  get slots(): number {
    return Math.floor(this.allowed)
  }

  /** Milliseconds until the next message may go. */
  get pause(): number {
    return Math.max(0, this.pausedUntil - performance.now())
  }

  accepted(): void {
    this.objections = 0
    this.allowed = Math.min(this.capacity, this.allowed + 1 / this.allowed)
  }

  /** Objections to messages that were in flight together count as one. */
  objected(retryAfter: number): void {
    if (this.pause === 0) {
      this.allowed = Math.max(1, this.allowed / 2)
      this.pausedUntil = performance.now() + FIRST_PAUSE * 2 ** this.objections++
    }
    this.pausedUntil = Math.max(this.pausedUntil, performance.now() + retryAfter)
  }
}
