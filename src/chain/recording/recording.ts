import { UserError } from '../../errors'
import { TOO_BIG, type BlockId, type ChainIdentity, type Hex, type StoredValue } from '../chain'
import { StateUnavailable } from '../errors'
import type { NodeHeader } from '../node-header'
import { BadLine, type BlockLine, type ChainLine, type Line, type RuntimeLine } from './format'
import { packList } from './packed'
import { StorageHistory, type TreeNode } from './storage-history'

export class RecordedBlock implements BlockId, TreeNode {
  readonly height: number
  readonly hash: Hex
  readonly header: NodeHeader
  /** The keys that it changed. */
  readonly written: Hex[]
  isCanonical = false
  private readonly unpackExtrinsics: () => Hex[]

  constructor(
    line: BlockLine,
    readonly parent: RecordedBlock | undefined,
    /** After the block. */
    readonly runtime: RuntimeLine,
    /** The index of the step that brought it. */
    readonly step: number,
  ) {
    this.height = Number(line.header.number)
    this.hash = line.hash
    this.header = line.header
    this.written = Object.keys(line.storage).concat(line.tooBig ?? [])
    this.unpackExtrinsics = packList(line.extrinsics)
  }

  get extrinsics(): Hex[] {
    return this.unpackExtrinsics()
  }
}

/** The heads after one block or finalized line. */
export interface Step {
  best: RecordedBlock
  finalized: RecordedBlock
}

/** A block, its hash, or a height on the last best chain. */
export type At = RecordedBlock | Hex | number

/** A whole recording in memory: each block of each branch, and the storage at any of them. */
export class Recording {
  readonly blocks = new Map<Hex, RecordedBlock>()
  readonly steps: Step[] = []
  isInterrupted = false
  private readonly canonical: RecordedBlock[] = []
  private readonly runtimes = new Map<number, RuntimeLine>()
  private readonly history = new StorageHistory()
  /** Each covered prefix, and the height from which it is. Undefined where all storage is. */
  readonly prefixes: Map<Hex, number> | undefined

  constructor(private readonly chain: ChainLine) {
    this.prefixes = chain.prefixes && new Map(chain.prefixes.map((prefix) => [prefix, 0]))
  }

  get identity(): ChainIdentity {
    const { name, properties, genesisHash = this.base.hash } = this.chain
    return { name, genesisHash, properties }
  }

  /** The lowest block, from which all others descend. */
  get base(): RecordedBlock {
    return this.steps[0].best
  }

  get tip(): RecordedBlock {
    return this.steps[this.steps.length - 1].best
  }

  /** The first block to index. */
  get firstHeight(): number {
    return Math.max(this.chain.from ?? 0, this.base.height)
  }

  add(line: Line): void {
    if (line.kind === 'block') this.addBlock(line)
    else if (line.kind === 'finalized') this.addStep(this.steps.at(-1)?.best, line.height)
    else if (line.kind === 'runtime') {
      this.runtimes.set(line.version.specVersion, line)
      const height = this.steps.length > 0 ? this.tip.height + 1 : 0
      for (const prefix of line.prefixes ?? []) this.prefixes?.set(prefix, this.prefixes.get(prefix) ?? height)
    } else throw new BadLine(`a "${line.kind}" line has no place here`)
  }

  /** Ends the adding. False where there is nothing to play. */
  seal(isInterrupted: boolean): boolean {
    if (this.steps.length === 0 || this.tip.height < this.firstHeight) return false
    this.isInterrupted = isInterrupted
    for (let block: RecordedBlock | undefined = this.tip; block; block = block.parent) {
      block.isCanonical = true
      this.canonical.push(block)
    }
    this.canonical.reverse()
    this.history.seal()
    return true
  }

  block(at: At): RecordedBlock {
    if (typeof at === 'object') return at
    const block = typeof at === 'number' ? this.canonical[at - this.base.height] : this.blocks.get(at)
    if (block) return block
    throw new StateUnavailable(
      `The recording has no block ${at}: it holds blocks ${this.firstHeight} to ${this.tip.height}.`,
    )
  }

  /** The block of this height on the way to `head`. */
  ancestor(head: RecordedBlock, height: number): RecordedBlock | undefined {
    if (height > head.height || height < this.base.height) return undefined
    while (head.height > height && !head.isCanonical) head = head.parent!
    return head.height === height ? head : this.block(height)
  }

  covers(block: RecordedBlock, keyOrPrefix: Hex): boolean {
    for (const [prefix, since] of this.prefixes ?? []) if (keyOrPrefix.startsWith(prefix)) return block.height >= since
    return this.prefixes === undefined
  }

  /** The value after the block. */
  storage(at: At, key: Hex): StoredValue {
    return this.history.get(this.covering(at, key), key)
  }

  keys(at: At, prefix: Hex = '0x', after?: Hex, limit?: number): Hex[] {
    return this.history.keys(this.covering(at, prefix), prefix, after, limit)
  }

  entries(at: At, prefix?: Hex): [key: Hex, value: StoredValue][] {
    return this.keys(at, prefix).map((key) => [key, this.storage(at, key)])
  }

  private covering(at: At, key: Hex): RecordedBlock {
    const block = this.block(at)
    if (this.covers(block, key)) return block
    throw new UserError(
      'NOT_RECORDED',
      `The recording does not cover the storage at ${key.slice(0, 66)}. It holds what the index needs; ask a node for the rest.`,
    )
  }

  private addBlock(line: BlockLine): void {
    const { hash, header } = line
    const height = Number(header.number)
    const parent = this.blocks.get(header.parentHash)
    const runtime = this.runtimes.get(line.specVersion)
    const isBase = this.steps.length === 0
    if (!runtime) throw new BadLine(`block ${height} comes before its runtime, ${line.specVersion}`)
    if (this.blocks.has(hash)) throw new BadLine(`block ${height} is there twice`)
    if (isBase ? height > 0 && !this.chain.genesisHash : parent?.height !== height - 1) {
      throw new BadLine(`the parent of block ${height} is missing`)
    }
    const block = new RecordedBlock(line, parent, runtime, this.steps.length)
    this.blocks.set(hash, block)
    for (const key in line.storage) this.history.write(block, key, line.storage[key])
    for (const key of line.tooBig ?? []) this.history.write(block, key, TOO_BIG)
    this.addStep(line.best || isBase ? block : this.tip, line.finalized)
  }

  private addStep(best: RecordedBlock | undefined, finalizedHeight: number): void {
    if (!best || finalizedHeight > best.height)
      throw new BadLine(`block ${finalizedHeight} is final before it is there`)
    const last = this.steps.at(-1) ?? { best, finalized: best }
    let finalized = last.finalized
    const extendsLast = best === last.best || best.parent === last.best
    if (finalizedHeight > finalized.height) finalized = walkDown(best, finalizedHeight)
    if (!extendsLast && walkDown(best, last.finalized.height) !== last.finalized) {
      throw new BadLine(`block ${best.height} leaves the finalized chain`)
    }
    this.steps.push({ best, finalized })
  }
}

function walkDown(block: RecordedBlock, height: number): RecordedBlock {
  while (block.height > height) block = block.parent!
  return block
}
