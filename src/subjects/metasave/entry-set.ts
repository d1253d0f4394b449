const PAGE_IDS = 2 ** 16
const LONGEST_SKIP = 500_000

/** Ids of entries. They count up from 1, so each takes one bit. */
export class EntrySet {
  private readonly pages = new Map<number, Uint8Array>()

  add(id: number): void {
    const [number, place] = [Math.floor(id / PAGE_IDS), id % PAGE_IDS]
    let page = this.pages.get(number)
    if (!page) this.pages.set(number, (page = new Uint8Array(PAGE_IDS / 8)))
    page[place >> 3] |= 1 << (place & 7)
  }

  has(id: number): boolean {
    const [page, place] = [this.pages.get(Math.floor(id / PAGE_IDS)), id % PAGE_IDS]
    return page !== undefined && (page[place >> 3] & (1 << (place & 7))) !== 0
  }

  /** The first id after this one that is not in the set, or one far on where all up to there are. */
  skipFrom(id: number): number {
    for (const end = id + LONGEST_SKIP; ++id < end && this.has(id););
    return id
  }
}
