import { trie } from 'metasave-indexer/client/verified'
import type { Hasher } from '../hashers'
import { borrowBytes, digitAt } from '../hex'
import type { KeptNodes } from './kept-nodes'

/** A trie node or a value, in hex digits with no `0x`. */
export class Item {
  private decoded: trie.TrieNode | undefined = undefined

  /** `reference` is what a parent holds of it: its hash, or a short node itself. */
  constructor(
    readonly reference: string,
    readonly digits: string,
  ) {}

  get node(): trie.TrieNode {
    return (this.decoded ??= trie.decodeNode(this.digits))
  }
}

/** The items that one question has to hand, each under the hash that we worked out for it. */
export class Items {
  private readonly byHash = new Map<string, Item>()
  /** Those of the replies that are being read. */
  private page: Items[] = []

  constructor(
    private readonly hasher: Hasher,
    private readonly kept?: KeptNodes,
  ) {}

  /** Undefined for what is not hex. */
  hashOf(digits: string): string | undefined {
    const bytes = borrowBytes(digits)
    return bytes && this.hasher(bytes).slice(2)
  }

  add(digits: string): Item | undefined {
    const hash = this.hashOf(digits)
    if (hash === undefined) return undefined
    const item = new Item(hash, digits)
    this.byHash.set(hash, item)
    return item
  }

  get(reference: string): Item | undefined {
    let item = this.byHash.get(reference)
    for (const items of this.page) item ??= items.byHash.get(reference)
    if (item) return item
    if (reference.length < trie.HASH_DIGITS) return new Item(reference, reference)
    const digits = this.kept?.get(reference)
    // Another question may retire it before this one is done with it.
    if (digits !== undefined) this.byHash.set(reference, (item = new Item(reference, digits)))
    return item
  }

  /** The key's value, or the hash of the first item that is lacking. `trail` gets those on the way. */
  lookUp(root: string, key: string, trail?: Set<Item>): { value: string | null } | { lacks: string } {
    for (let reference: string | undefined = root, at = 0; reference; at++) {
      const item = this.get(reference)
      if (!item) return { lacks: reference }
      if (reference.length === trie.HASH_DIGITS) trail?.add(item)
      const { partial, value, isValueHashed, children } = item.node
      if (!key.startsWith(partial, at)) break
      at += partial.length
      if (at === key.length) {
        const held = isValueHashed ? this.get(value!) : undefined
        if (held) trail?.add(held)
        return isValueHashed && !held ? { lacks: value! } : { value: held?.digits ?? value }
      }
      reference = children[digitAt(key, at)]
    }
    return { value: null }
  }

  /** The node is part of the newer trie. */
  keep({ reference, digits }: Item): void {
    if (reference.length === trie.HASH_DIGITS) this.kept?.add(reference, digits)
  }

  /** The newer trie has replaced the node. */
  retire({ reference, digits }: Item): void {
    this.kept?.delete(reference, digits)
  }

  /** Lets go of the page before. */
  turnTo(page: Items[]): void {
    this.page = page
  }

  clear(): void {
    this.page = []
    this.byHash.clear()
  }
}
