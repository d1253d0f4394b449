import type { Skip } from '../store/skips'

/** What the chain gave has a shape that we do not know. No other error lets a part of a block be skipped. */
export class UnknownShape extends Error {}

/** What one block lacks. Several readers may miss the same storage item, which counts once. */
export class Skips {
  readonly list: Skip[] = []

  constructor(private readonly height: number) {}

  add(item: string, reason: Skip['reason'], detail: string, event: number | null = null): void {
    this.list.push({ height: this.height, item, event, reason, detail })
  }

  addOnce(item: string, reason: Skip['reason'], detail: string): void {
    if (!this.list.some((skip) => skip.item === item && skip.detail === detail)) this.add(item, reason, detail)
  }
}
