import { LRUCache } from 'lru-cache'
import { trie } from 'metasave-indexer/client/verified'
import type { Hasher } from '../hashers'

const KEPT_BYTES = 32 * 2 ** 20
const ENTRY_BYTES = 200

export type KeptNodes = LRUCache<string, string>

/** The nodes of the newest trie, as far as they were seen and fit. They spare the next block its parent's proof. */
export const keptNodes = (): KeptNodes =>
  new LRUCache({ maxSize: KEPT_BYTES, maxEntrySize: 2 ** 16, sizeCalculation: (node) => node.length + ENTRY_BYTES })

/** The trie nodes and values that one question has to hand, each under the hash that we worked out for it. */
export class Items {
  private readonly byHash = new Map<string, string>()
  private readonly nodes = new Map<string, trie.TrieNode>()

  constructor(
    private readonly hasher: Hasher,
    private readonly kept?: KeptNodes,
  ) {}

  hashOf(digits: string): string {
    return this.hasher(Buffer.from(digits, 'hex')).slice(2)
  }

  /** Gives the items' hashes. */
  addProof(proof: string[]): Set<string> {
    const hashes = new Set<string>()
    for (const item of proof) {
      const bytes = Buffer.from(item, 'hex')
      // Decoding stops at the first bad digit, and what follows it would pass unhashed.
      if (bytes.length * 2 !== item.length) continue
      const hash = this.hasher(bytes).slice(2)
      this.byHash.set(hash, item)
      hashes.add(hash)
    }
    return hashes
  }

  get(hash: string): string | undefined {
    const item = this.byHash.get(hash)
    if (item !== undefined) return item
    // Another question may retire it before this one is done with it.
    const kept = this.kept?.peek(hash)
    if (kept !== undefined) this.byHash.set(hash, kept)
    return kept
  }

  decoded(reference: string): trie.TrieNode | undefined {
    let node = this.nodes.get(reference)
    if (node) return node
    const digits = trie.nodeOf(this, reference)
    if (digits !== undefined) this.nodes.set(reference, (node = trie.decodeNode(digits)))
    return node
  }

  /** The key's value, or the hash of the first item that is lacking. */
  lookUp(root: string, key: string): { value: string | null } | { lacks: string } {
    for (let reference: string | undefined = root, at = 0; reference; at++) {
      const node = this.decoded(reference)
      if (!node) return { lacks: reference }
      if (!key.startsWith(node.partial, at)) break
      at += node.partial.length
      if (at === key.length) {
        const value = node.isValueHashed ? this.get(node.value!) : node.value
        return value === undefined ? { lacks: node.value! } : { value }
      }
      reference = node.children[parseInt(key[at], 16)]
    }
    return { value: null }
  }

  /** The items that looking up the key visits. Undefined where one is lacking. */
  trailOf(root: string, key: string): string[] | undefined {
    const trail: (string | undefined)[] = []
    const noting = { get: (hash: string) => trail[trail.push(this.get(hash)) - 1] }
    return trie.lookUp(noting, root, key) === undefined ? undefined : (trail as string[])
  }

  /** Adds the node without the first digits of its partial key, and gives its hash. */
  lower(reference: string, count: number): string {
    const bytes = Buffer.from(trie.lowered(trie.nodeOf(this, reference)!, count), 'hex')
    const hash = this.hasher(bytes).slice(2)
    this.byHash.set(hash, bytes.toString('hex'))
    return hash
  }

  /** The node is part of the newer trie. */
  keep(reference: string): void {
    const node = this.byHash.get(reference)
    // A reference is a slice of its parent, and would keep that in memory.
    if (node !== undefined) this.kept?.set(Buffer.from(reference, 'latin1').toString('latin1'), node)
  }

  /** The newer trie has replaced the node. */
  retire(reference: string): void {
    this.kept?.delete(reference)
  }

  clear(): void {
    this.byHash.clear()
    this.nodes.clear()
  }
}
