import type { Hex } from '../chain'
import type { Hasher } from '../hashers'
import { digitAt, merge } from './merge'
import { HASH_DIGITS, hashOf, TrieValue, type StateVersion, type TrieNode, type ValueSource } from './node'

export type { StateVersion, ValueSource }

/** Null deletes the key. Keys are in lower case. */
export type TrieChange = readonly [key: Hex, value: ValueSource | null]

const EMPTY_TRIE = '00'

/**
 * One block's storage as Substrate's Merkle trie. It never changes: `with` gives another, which shares all that is the
 * same. Nothing is hashed until a root or a proof is asked for, and then only what no earlier trie has hashed.
 */
export class StateTrie {
  private knownRoot?: Hex

  private constructor(
    readonly hasher: Hasher,
    private readonly top: TrieNode | undefined,
  ) {}

  static empty(hasher: Hasher): StateTrie {
    return new StateTrie(hasher, undefined)
  }

  /** Of two changes to a key, the later counts. Values that are not written keep their version. */
  with(changes: Iterable<TrieChange>, version: StateVersion): StateTrie {
    const sources = new Map(changes)
    if (sources.size === 0) return this
    const edits = [...sources.keys()].sort().map((key) => {
      const source = sources.get(key)
      return { key: key.slice(2), value: source ? new TrieValue(source, version) : undefined }
    })
    return new StateTrie(this.hasher, merge(this.top, edits, 0))
  }

  get root(): Hex {
    return (this.knownRoot ??= `0x${hashOf(this.top?.encode(this.hasher) ?? EMPTY_TRIE, this.hasher)}`)
  }

  /** As `state_getReadProof` gives it. A key may be absent, or only the start of others. */
  readProof(keys: Iterable<Hex>): Hex[] {
    return [...this.proofItems(keys)].sort()
  }

  /** The proof's items one at a time and unsorted, for a caller that may stop at a limit. */
  *proofItems(keys: Iterable<Hex>): Generator<Hex> {
    const { hasher, top } = this
    const given = new Set<string>()
    const isNew = (hash: string) => !given.has(hash) && Boolean(given.add(hash))
    for (const key of keys) {
      // The top is an item however short it is.
      if (isNew(this.root.slice(2))) yield `0x${top?.encode(hasher) ?? EMPTY_TRIE}`
      for (let node = top, at = '0x'.length; node && key.startsWith(node.partial, at);) {
        at += node.partial.length
        if (at === key.length) {
          const hash = node.value?.standIn(hasher)
          if (hash && isNew(hash)) yield `0x${node.value!.digits}`
          break
        }
        node = node.children?.[digitAt(key, at++)]
        const reference = node?.reference(hasher)
        if (reference?.length === HASH_DIGITS && isNew(reference)) yield `0x${node!.encode(hasher)}`
      }
    }
  }
}
