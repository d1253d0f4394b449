import { EventEmitter } from 'node:events'
import type { BlockId, Hex } from '../chain/chain'
import { blake2 } from '../decode/blake2'
import { decodeRecord, encodeBlock, encodeFinalized, type NewBlock } from './block-record'
import { toHex } from './bytes'
import type { State } from './executor'
import { parentHashOf } from './header'
import { Journal, type Span } from './journal'
import { StorageIndex } from './storage-index'

export interface Block extends BlockId {
  serial: number
  parent?: Block
  header: Span
  extrinsics: Span[]
  writtenKeys: Hex[]
}

/** `block` is told of every new block, and `best` of those that become the head. */
type Events = Record<'block' | 'best' | 'finalized', [Block]>

/**
 * Every block that was ever made, orphans too, with its state. The bytes stay in the journal, and nothing is
 * announced before it is there. The longest branch is the best, and of two as long the older.
 */
export class Archive extends EventEmitter<Events> {
  private readonly journal: Journal
  private readonly blocks = new Map<Hex, Block>()
  /** The best branch, by height. */
  private readonly branch: Block[] = []
  private readonly storage = new StorageIndex<Block>((block, ancestor) => this.descends(block, ancestor))
  private finalizedHeight = 0

  constructor(path: string) {
    super()
    // There is a listener for each subscription.
    this.setMaxListeners(0)
    this.journal = new Journal(path)
    try {
      this.journal.replay((record, offset) => this.apply(record, offset))
    } catch (error) {
      this.journal.close()
      throw error
    }
  }

  get isEmpty(): boolean {
    return this.branch.length === 0
  }

  get best(): Block {
    return this.branch[this.branch.length - 1]
  }

  get finalized(): Block {
    return this.branch[this.finalizedHeight]
  }

  byHash(hash: Hex): Block | undefined {
    return this.blocks.get(hash)
  }

  /** On the best branch. */
  atHeight(height: number): Block | undefined {
    return this.branch[height]
  }

  isOnBestBranch(block: Block): boolean {
    return this.branch[block.height] === block
  }

  read(span: Span): Buffer {
    return this.journal.read(span)
  }

  /** The same object for as long as nothing writes the key. */
  locate(block: Block, key: Hex): Span | null {
    return this.storage.read(block, key)
  }

  /** Those that one of the two has from a write which the other has not seen. The blocks may be on any branches. */
  keysThatDiffer(one: Block, other: Block): Hex[] {
    const written = new Set<Hex>()
    for (let [later, earlier] = [one, other]; later !== earlier; later = later.parent!) {
      if (later.height < earlier.height) [later, earlier] = [earlier, later]
      for (const key of later.writtenKeys) written.add(key)
    }
    return [...written].filter((key) => this.locate(one, key) !== this.locate(other, key))
  }

  stateAt(block: Block): State {
    return {
      get: (key) => {
        const span = this.locate(block, key)
        return span && toHex(this.read(span))
      },
      keys: (prefix, count, after) => this.storage.keys(block, prefix, count, after),
    }
  }

  add(made: NewBlock): Block {
    const record = encodeBlock(made)
    const block = this.apply(record, this.journal.append(record))
    this.emit('block', block)
    if (block === this.best) this.emit('best', block)
    return block
  }

  /** The block must be on the best branch, above the finalized one, and stay so until this resolves. */
  async finalize(block: Block): Promise<void> {
    const record = encodeFinalized(block.hash)
    const offset = this.journal.append(record)
    // An index can undo anything but finality, so that must outlast a power cut.
    await this.journal.flush()
    this.emit('finalized', this.apply(record, offset))
  }

  close(): void {
    this.journal.close()
  }

  private apply(bytes: Buffer, offset: number): Block {
    const record = decodeRecord(bytes, offset)
    if ('finalized' in record) {
      this.finalizedHeight = this.blocks.get(record.finalized)!.height
      return this.finalized
    }

    const { header, extrinsics, diff } = record
    const headerBytes = bytes.subarray(header.offset - offset).subarray(0, header.length)
    const parent = this.blocks.get(parentHashOf(headerBytes))
    const height = parent ? parent.height + 1 : 0
    const block: Block = {
      hash: blake2(headerBytes),
      height,
      serial: offset,
      parent,
      header,
      extrinsics,
      writtenKeys: [],
    }
    this.blocks.set(block.hash, block)
    block.writtenKeys = diff.map(([key, value]) => this.storage.write(block, key, value))
    if (height === this.branch.length) {
      for (let link: Block | undefined = block; link && !this.isOnBestBranch(link); link = link.parent) {
        this.branch[link.height] = link
      }
    }
    return block
  }

  private descends(block: Block, ancestor: Block): boolean {
    while (block !== ancestor && !this.isOnBestBranch(block)) block = block.parent!
    return block === ancestor || (ancestor.height < block.height && this.isOnBestBranch(ancestor))
  }
}
