import { LRUCache } from 'lru-cache'
import type { Hex } from '../chain/chain'
import { blake2 } from '../chain/hashers'
import { StateTrie, type TrieChange } from '../chain/trie/state-trie'
import type { Archive, Block } from './archive'
import type { StorageDiff } from './executor'

/** The runtime's `system_version`. */
const STATE_VERSION = 1
/** Beside the head's. Neighbours share nearly all their nodes, but blocks far apart may share few. */
const KEPT_TRIES = 16

/**
 * The state trie of any block. None is stored: each is made from the nearest one that is still in memory, by the keys
 * that were written between the two. Values stay in the journal.
 */
export class BlockTries {
  private readonly recent = new LRUCache<Block, StateTrie>({ max: KEPT_TRIES })
  /** Apart from the others, so that no reader of history can make the next block slow. */
  private head?: [Block, StateTrie]

  constructor(private readonly archive: Archive) {}

  /** Of a block that is yet to be added. Genesis has no parent. */
  rootAfter(parent: Block | undefined, diff: StorageDiff): Hex {
    return (parent ? this.at(parent) : StateTrie.empty(blake2)).with(diff, STATE_VERSION).root
  }

  at(block: Block): StateTrie {
    const trie = this.recent.get(block) ?? this.derive(block)
    this.recent.set(block, trie)
    if (block === this.archive.best) this.head = [block, trie]
    return trie
  }

  private derive(block: Block): StateTrie {
    const { archive } = this
    const nearest = this.nearestTo(block)
    const keys = nearest ? archive.keysThatDiffer(nearest[0], block) : archive.stateAt(block).keys('0x', Infinity)
    const changes = keys.map((key): TrieChange => {
      const span = archive.locate(block, key)
      return [key, span && (() => archive.read(span))]
    })
    return (nearest?.[1] ?? StateTrie.empty(blake2)).with(changes, STATE_VERSION)
  }

  private nearestTo(block: Block): [Block, StateTrie] | undefined {
    const distance = ([other]: [Block, StateTrie]) => Math.abs(other.height - block.height)
    const known = [...(this.head ? [this.head] : []), ...this.recent.entries()]
    return known.sort((one, other) => distance(one) - distance(other))[0]
  }
}
