import type { Reach } from './span'

const TARGET_MS = 1000
const GROWTH = 4

/** How much a squid takes at once: about a second's work, and less while the block of a failure is looked for. */
export class Pace implements Reach {
  size = 16
  /** The heights of a span that failed, less those that have passed since. */
  private suspects: number[] = []
  /** Halving would wait out the timeout again and again. */
  private isOneByOne = false

  constructor(
    private readonly largest: number,
    private readonly timeoutMs: number,
  ) {}

  get isSearching(): boolean {
    return this.suspects.length > 0
  }

  get ceiling(): number {
    return this.suspects[this.isOneByOne ? 0 : (this.suspects.length - 1) >> 1] ?? Infinity
  }

  /** `spentMs` is left out where the span ended at the finalized block or above, and so says nothing of larger ones. */
  passed(lastHeight: number, spentMs?: number): void {
    if (this.isSearching) this.suspects = this.suspects.filter((height) => height > lastHeight)
    else if (spentMs !== undefined) this.scale(Math.min(GROWTH, Math.min(TARGET_MS, this.timeoutMs / GROWTH) / spentMs))
  }

  failed(heights: number[], hasTimedOut: boolean): void {
    this.suspects = heights
    this.isOneByOne = hasTimedOut
    if (hasTimedOut) this.scale(1 / GROWTH)
  }

  private scale(factor: number): void {
    this.size = Math.max(1, Math.min(this.largest, Math.floor(this.size * factor)))
  }
}
