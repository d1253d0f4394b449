import type { Hex, StoredValue } from '../chain'
import { pack, unpack, type PackedValue } from './packed'

/** A block's place in the tree of blocks. */
export interface TreeNode {
  height: number
  parent: TreeNode | undefined
  /** On the recording's last best chain. */
  isCanonical: boolean
}

/** The blocks that wrote a key, and what they wrote. */
interface Writes {
  blocks: TreeNode[]
  values: PackedValue[]
}

/** Every value of every key, on every branch. Fill it, mark the canonical blocks, seal it, and then read. */
export class StorageHistory {
  private readonly canonical = new Map<Hex, Writes>()
  private readonly orphaned = new Map<TreeNode, Map<Hex, PackedValue>>()
  private sortedKeys: Hex[] = []

  write(block: TreeNode, key: Hex, value: StoredValue): void {
    const writes = this.canonical.get(key)
    if (!writes) return void this.canonical.set(key, { blocks: [block], values: [pack(value)] })
    writes.blocks.push(block)
    writes.values.push(pack(value))
  }

  /** Sets the orphans' writes apart, which leaves each key's others in order of height. */
  seal(): void {
    for (const [key, writes] of this.canonical) {
      if (writes.blocks.every((block) => block.isCanonical)) continue
      writes.blocks.forEach((block, index) => {
        if (block.isCanonical) return
        this.orphaned.set(block, (this.orphaned.get(block) ?? new Map()).set(key, writes.values[index]))
      })
      writes.values = writes.values.filter((_, index) => writes.blocks[index].isCanonical)
      writes.blocks = writes.blocks.filter((block) => block.isCanonical)
    }
    this.sortedKeys = [...this.canonical.keys()].sort()
  }

  get(block: TreeNode, key: Hex): StoredValue {
    return unpack(this.find(block, key))
  }

  private find(block: TreeNode, key: Hex): PackedValue {
    for (; !block.isCanonical; block = block.parent!) {
      const value = this.orphaned.get(block)?.get(key)
      if (value !== undefined) return value
    }
    const writes = this.canonical.get(key)
    if (!writes) return null
    const count = countWhile(writes.blocks, (writer) => writer.height <= block.height)
    return count === 0 ? null : writes.values[count - 1]
  }

  keys(block: TreeNode, prefix: Hex, after: Hex = '', limit = Infinity): Hex[] {
    const keys: Hex[] = []
    const start = countWhile(this.sortedKeys, (key) => key < prefix || key <= after)
    for (let index = start; index < this.sortedKeys.length && keys.length < limit; index++) {
      const key = this.sortedKeys[index]
      if (!key.startsWith(prefix)) break
      if (this.find(block, key) !== null) keys.push(key)
    }
    return keys
  }
}

/** The length of the leading run that passes, in a list where no later item does. */
function countWhile<Item>(items: Item[], passes: (item: Item) => boolean): number {
  let count = 0
  for (let span = items.length; span > 0;) {
    const half = span >> 1
    if (passes(items[count + half])) {
      count += half + 1
      span -= half + 1
    } else span = half
  }
  return count
}
