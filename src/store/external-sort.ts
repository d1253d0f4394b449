import type { Extent, Spool } from './spool'

/** Plain JSON, with what it is sorted by first. */
type Sortable = [key: string, ...rest: unknown[]]

/** Sorted items on disk, in pieces that are read whole. */
type Run = Extent[]

const PIECE_BYTES = 2 ** 15
const RUNS_AT_ONCE = 128

/** Sorts more than fits in memory. Of items with one key, it gives one. */
export class ExternalSort<Item extends Sortable> {
  private held: Item[] = []
  private heldBytes = 0
  private readonly runs: Run[] = []

  /** `sizeOf` is about the memory that an item takes, and `mostBytes` how much is sorted at once. */
  constructor(
    private readonly spool: Spool,
    private readonly sizeOf: (item: Item) => number,
    private readonly mostBytes: number,
  ) {}

  async add(item: Item): Promise<void> {
    this.held.push(item)
    if ((this.heldBytes += this.sizeOf(item)) > this.mostBytes) await this.writeRun(this.takeHeld())
  }

  /** Call once, after the last `add`. */
  async *sorted(): AsyncGenerator<Item> {
    const { runs } = this
    if (runs.length > 0) await this.writeRun(this.takeHeld())
    while (runs.length > RUNS_AT_ONCE) await this.writeRun(this.merge(runs.splice(0, RUNS_AT_ONCE)))
    let last: string | undefined
    for await (const item of runs.length > 0 ? this.merge(runs) : this.takeHeld())
      if (last !== (last = item[0])) yield item
  }

  private takeHeld(): Item[] {
    this.heldBytes = 0
    return this.held.splice(0).sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0))
  }

  private async writeRun(items: Iterable<Item> | AsyncIterable<Item>): Promise<void> {
    const run: Run = []
    const piece: Item[] = []
    let bytes = 0
    const flush = async () => run.push(await this.spool.append(Buffer.from(JSON.stringify(piece.splice(0)))))
    for await (const item of items) {
      piece.push(item)
      if ((bytes += this.sizeOf(item)) < PIECE_BYTES) continue
      await flush()
      bytes = 0
    }
    if (piece.length > 0) await flush()
    this.runs.push(run)
  }

  private async *merge(runs: Run[]): AsyncGenerator<Item> {
    type Reader = { run: Run; nextPiece: number; reversed: Item[] }
    /** The one with the least item is last. */
    const readers: Reader[] = []
    const headOf = ({ reversed }: Reader) => reversed[reversed.length - 1][0]
    const enqueue = (reader: Reader) => {
      let [low, high] = [0, readers.length]
      while (low < high) {
        const middle = (low + high) >> 1
        if (headOf(readers[middle]) > headOf(reader)) low = middle + 1
        else high = middle
      }
      readers.splice(low, 0, reader)
    }
    const refill = async (reader: Reader) => {
      if (reader.nextPiece === reader.run.length) return
      const text = (await this.spool.read(reader.run[reader.nextPiece++])).toString()
      reader.reversed = (JSON.parse(text) as Item[]).reverse()
      enqueue(reader)
    }
    for (const run of runs) await refill({ run, nextPiece: 0, reversed: [] })
    for (let reader; (reader = readers.pop());) {
      yield reader.reversed.pop()!
      if (reader.reversed.length > 0) enqueue(reader)
      else await refill(reader)
    }
  }
}
