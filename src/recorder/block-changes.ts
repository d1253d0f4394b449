import type { Chain, ChangeQuery, Hex } from '../chain/chain'
import { NoProofs } from '../chain/errors'
import { ProofSupply } from '../chain/proof-supply'
import { readAhead } from '../chain/read-ahead'
import type { Prove } from '../chain/settings'
import { EVENTS_KEY } from '../chain/well-known-keys'
import type { Block } from '../decode/block'
import { coverageOf } from './coverage'
import { footprintOf, type Footprint } from './footprint'
import { StorageMirror, type Visit } from './storage-mirror'
import { StorageText } from './storage-text'

/** A block, and the storage that a recording holds of it. */
export interface CoveredBlock {
  block: Block
  /** The prefixes that its parent had covered, and those that are new with it. */
  kept: Hex[]
  added: Hex[]
  bringsRuntime: boolean
}

type Traced = CoveredBlock & Footprint

/** What each block changed in the covered storage: by proofs, and without them by a mirror of that storage. */
export class BlockChanges {
  /** Only while it has followed every block. */
  private mirror?: StorageMirror

  constructor(
    private readonly chain: Chain,
    private readonly prove?: Prove,
  ) {}

  /** Consecutive blocks, which follow those of the last call. */
  async of(covered: CoveredBlock[]): Promise<StorageText> {
    const blocks = await Promise.all(covered.map(async (each) => ({ ...each, ...(await footprintOf(each.block)) })))
    const supply = ProofSupply.of(this.chain)
    const { height } = blocks[0].block
    try {
      if (this.prove !== 'off' && supply.takeTurn()) {
        const changes = await this.proved(blocks)
        supply.noteProof(height)
        this.mirror = undefined
        return changes
      }
    } catch (error) {
      if (!(error instanceof NoProofs)) throw error
      supply.noteRefusal(height, error)
    }
    return this.mirrored(blocks)
  }

  private async proved(blocks: Traced[]): Promise<StorageText> {
    const text = new StorageText(blocks.length)
    const queries = blocks.flatMap(({ block, kept, added, recordKeys }, place): (ChangeQuery & { place: number })[] =>
      [
        { place, prefixes: kept, since: block.parentHash, at: block.hash, keys: recordKeys },
        { place, prefixes: added, since: null, at: block.hash },
      ].filter(({ prefixes }) => prefixes.length > 0),
    )
    for await (const [{ place, keys }, readings] of readAhead(queries, (query) => this.chain.changes(query))) {
      // A key that is named may come twice.
      const [named, awaited] = [new Set(keys), new Set(keys)]
      for await (const { values, hole } of readings) {
        if (hole) ProofSupply.of(this.chain).noteHole(blocks[place].block.height, hole)
        await text.add(
          place,
          [...values].filter(([key]) => !named.has(key) || awaited.delete(key)),
        )
      }
    }
    return text
  }

  /** The last block's storage is read whole, so no change is ever found after its block has been written. */
  private async mirrored(blocks: Traced[]): Promise<StorageText> {
    if (!this.mirror) {
      const [{ block, kept }] = blocks
      this.mirror = new StorageMirror(this.chain)
      await this.mirror.follow([{ hash: block.parentHash, keys: [], known: new Map(), scans: kept }])
    }
    const changes = await this.mirror.follow(blocks.map((block) => visitOf(block, block === blocks.at(-1))))
    const text = new StorageText(blocks.length)
    for (const [place, values] of changes.entries())
      for await (const page of this.mirror.inFull(values, blocks[place].block.hash)) await text.add(place, page)
    return text
  }
}

function visitOf(traced: Traced, isLast: boolean): Visit {
  const { block, kept, added, bringsRuntime, recordKeys, isInMetasave, isInOthers } = traced
  const { metasave, plainKeys } = coverageOf(block.runtime)
  const isScanned = (prefix: Hex) => isLast || bringsRuntime || (prefix === metasave ? isInMetasave : isInOthers)
  return {
    hash: block.hash,
    keys: [...plainKeys, ...recordKeys],
    known: new Map(block.raw.events === null ? [] : [[EVENTS_KEY, block.raw.events]]),
    scans: [...kept, ...added].filter(isScanned),
  }
}
