import { log } from '../../log'

/** Less than this waits in the kernel's buffers more than in ours. */
const SMALLEST = 64 * 1024
const WARNING_MS = 60_000

/** A connection that has yet to take what was sent to it. */
export interface Laggard {
  drop(): void
}

/** The bytes inside an event, which are nearly all of its memory. */
export function weigh(value: unknown): number {
  if (typeof value === 'string') return value.length
  if (typeof value !== 'object' || value === null) return 0
  if (ArrayBuffer.isView(value)) return value.byteLength
  return Object.values(value).reduce((sum: number, item) => sum + weigh(item), 0)
}

/** What the whole server holds for clients that do not read. Past the limit, those who have lagged longest are dropped. */
export class Backlog {
  /** Oldest first. An item that many share counts once. */
  private readonly items = new Map<object, { size: number; laggards: Set<Laggard> }>()
  private size = 0
  private warnedAt = -Infinity

  constructor(private readonly limit: number) {}

  hold(item: object, sizeOf: () => number, laggard: Laggard, until: Promise<unknown>): void {
    const held = this.items.get(item) ?? { size: sizeOf(), laggards: new Set() }
    if (held.size < SMALLEST) return
    if (held.laggards.size === 0) this.size += held.size
    this.items.set(item, held)
    held.laggards.add(laggard)
    void until.then(() => {
      if (held.laggards.delete(laggard) && held.laggards.size === 0) this.forget(item)
    })

    for (const [oldest, { laggards }] of this.items) {
      if (this.size <= this.limit || oldest === item) break
      for (const each of laggards) each.drop()
      laggards.clear()
      this.forget(oldest)
      this.warn()
    }
  }

  private forget(item: object): void {
    this.size -= this.items.get(item)!.size
    this.items.delete(item)
  }

  private warn(): void {
    if (performance.now() - this.warnedAt < WARNING_MS) return
    this.warnedAt = performance.now()
    log.warn(`Dropping clients that do not read their answers (limits.backlog_size is ${this.limit}).`)
  }
}
