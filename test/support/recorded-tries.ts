import { TOO_BIG, type Hex } from '../../src/chain/chain'
import { blake2, hasherOfHeader } from '../../src/chain/hashers'
import type { PackedValue } from '../../src/chain/recording/packed'
import type { RecordedBlock, Recording } from '../../src/chain/recording/recording'
import type { TreeNode } from '../../src/chain/recording/storage-history'
import { StateTrie, type TrieChange } from '../../src/chain/trie/state-trie'

type Write = [key: Hex, value: PackedValue]

const triesByRecording = new WeakMap<Recording, RecordedTries>()

/**
 * The block's state as a trie, or null where that does not give the root in its header. The hasher is the one that
 * gives the first header its hash, and a block writes in the `stateVersion` of the runtime that executes it.
 * `loadHashers` must have finished.
 */
export function trueTrieOf(recording: Recording, block: RecordedBlock): StateTrie | null {
  if (recording.prefixes) return null
  if (!triesByRecording.has(recording)) triesByRecording.set(recording, new RecordedTries(recording))
  const tries = triesByRecording.get(recording)!
  // A forged chain is false from its start, and so costs one small trie.
  return tries.ifTrue(recording.base) && tries.ifTrue(block)
}

class RecordedTries {
  private readonly tries = new Map<RecordedBlock, StateTrie>()
  private readonly writes: Map<TreeNode, Write[]>
  private readonly empty: StateTrie

  constructor(recording: Recording) {
    const { header, hash } = recording.base
    this.empty = StateTrie.empty(hasherOfHeader(header, hash) ?? blake2)
    this.writes = writesByBlock(recording)
  }

  ifTrue(block: RecordedBlock): StateTrie | null {
    const unbuilt: RecordedBlock[] = []
    for (let link: RecordedBlock | undefined = block; link && !this.tries.has(link); link = link.parent)
      unbuilt.push(link)
    for (const link of unbuilt.reverse()) this.tries.set(link, this.build(link))
    const trie = this.tries.get(block)!
    return trie.root === block.header.stateRoot ? trie : null
  }

  private build(block: RecordedBlock): StateTrie {
    const before = block.parent ? this.tries.get(block.parent)! : this.empty
    const { stateVersion } = (block.parent ?? block).runtime.version
    return before.with((this.writes.get(block) ?? []).map(toChange), stateVersion ? 1 : 0)
  }
}

/** Without a value that was too big to record, the root comes out false, as it should. */
function toChange([key, value]: Write): TrieChange {
  return [key, Buffer.isBuffer(value) ? () => value : value === TOO_BIG ? null : value]
}

/** A recording files its writes by key, and in private. A value that is written again unchanged may change its form. */
function writesByBlock(recording: Recording): Map<TreeNode, Write[]> {
  const history = recording['history']
  const byBlock = new Map<TreeNode, Write[]>([...history['orphaned']].map(([block, values]) => [block, [...values]]))
  for (const [key, { blocks, values }] of history['canonical']) {
    blocks.forEach((block, index) => {
      if (!byBlock.has(block)) byBlock.set(block, [])
      byBlock.get(block)!.push([key, values[index]])
    })
  }
  return byBlock
}
