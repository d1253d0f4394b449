import type { Hex } from '../chain/chain'
import type { Span } from './journal'

/** A block, as far as storage cares. Of two blocks, on whichever branches, the one made later has the greater `serial`. */
interface Ordered {
  serial: number
}

/** The first index whose item is not `isBefore`, in a list where all that are come first. */
function partition<Item>(items: Item[], isBefore: (item: Item) => boolean): number {
  let [low, high] = [0, items.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (isBefore(items[middle])) low = middle + 1
    else high = middle
  }
  return low
}

/** Where each value that a key has ever had lies in the journal. A read costs the same at any block, however old. */
export class StorageIndex<Block extends Ordered> {
  private readonly histories = new Map<Hex, { key: Hex; versions: { block: Block; value: Span | null }[] }>()
  /** Sorted at the first listing, which spares a replay the cost of keeping them so. */
  private sortedKeys?: Hex[]

  /** `descends` is also true of a block and itself. */
  constructor(private readonly descends: (block: Block, ancestor: Block) => boolean) {}

  /** Blocks must come in the order of their serials. Gives the index's own copy of the key, which costs nothing to keep. */
  write(block: Block, key: Hex, value: Span | null): Hex {
    const history = this.histories.get(key)
    if (history) {
      history.versions.push({ block, value })
      return history.key
    }
    this.histories.set(key, { key, versions: [{ block, value }] })
    this.sortedKeys?.splice(
      partition(this.sortedKeys, (other) => other < key),
      0,
      key,
    )
    return key
  }

  read(block: Block, key: Hex): Span | null {
    const versions = this.histories.get(key)?.versions ?? []
    for (let index = partition(versions, (version) => version.block.serial <= block.serial) - 1; index >= 0; index--) {
      if (this.descends(block, versions[index].block)) return versions[index].value
    }
    return null
  }

  keys(block: Block, prefix: Hex, count: number, after = ''): Hex[] {
    const all = (this.sortedKeys ??= [...this.histories.keys()].sort())
    const found: Hex[] = []
    let index = partition(all, (key) => key < prefix || key <= after)
    for (; found.length < count && all[index]?.startsWith(prefix); index++) {
      if (this.read(block, all[index])) found.push(all[index])
    }
    return found
  }
}
