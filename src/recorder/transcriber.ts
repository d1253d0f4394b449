import { TOO_BIG, type Chain, type Hex, type RawBlock } from '../chain/chain'
import type { NodeHeader } from '../chain/node-header'
import type { BlockLine, Line, RuntimeLine } from '../chain/recording/format'
import { defersCode, PENDING_CODE_KEY } from '../chain/pending-code'
import type { Prove } from '../chain/settings'
import type { Block } from '../decode/block'
import type { Decoder } from '../decode/decoder'
import { setsCode } from '../decode/upgrade-signs'
import { BlockChanges, type CoveredBlock } from './block-changes'
import { coverageOf } from './coverage'
import type { Values } from './storage-mirror'

/** Turns consecutive finalized blocks into the lines of a recording. */
export class Transcriber {
  private readonly changes: BlockChanges
  /** A prefix stays covered after its pallet has gone. */
  private readonly prefixes = new Set<Hex>()
  private runtime: RuntimeLine | undefined

  constructor(
    private readonly chain: Chain,
    private readonly decoder: Decoder,
    prove?: Prove,
  ) {
    this.changes = new BlockChanges(chain, prove)
  }

  async transcribe(raws: RawBlock[]): Promise<Line[]> {
    const blocks = await this.decoder.decode(raws)
    const covered: CoveredBlock[] = []
    const runtimes: (RuntimeLine | undefined)[] = []
    let { specVersion } = this.runtime?.version ?? { specVersion: 0 }
    for (const [index, block] of blocks.entries()) {
      const kept = [...this.prefixes]
      const mayChange = await this.mayChangeRuntime(block, blocks.at(index + 1))
      const runtime = mayChange ? await this.runtimeAfter(block) : undefined
      covered.push({ block, kept, added: runtime?.prefixes ?? [], bringsRuntime: mayChange })
      runtimes.push(runtime)
    }
    const changes = await this.changes.of(covered)
    return raws.flatMap((raw, index) => {
      const runtime = runtimes[index]
      specVersion = runtime?.version.specVersion ?? specVersion
      return [...(runtime ? [runtime] : []), blockLine(raw, changes[index], specVersion)]
    })
  }

  private async mayChangeRuntime(block: Block, next: Block | undefined): Promise<boolean> {
    if (!this.runtime || setsCode(block)) return true
    if (block.followsUpgrade && defersCode(this.runtime.version)) return true
    if (next) return next.followsUpgrade || next.runtime !== block.runtime
    return (await this.chain.runtimeVersion(block.hash)).specVersion !== this.runtime.version.specVersion
  }

  private async runtimeAfter(block: Block): Promise<RuntimeLine> {
    const { chain, decoder } = this
    const [version, metadata, next] = await Promise.all([
      chain.runtimeVersion(block.hash),
      chain.metadata(block.hash),
      decoder.runtimeAfter(block),
    ])
    const covered = new Set([block.runtime, next].flatMap((runtime) => coverageOf(runtime).prefixes))
    if (defersCode(version)) covered.add(PENDING_CODE_KEY)
    const prefixes = [...covered].filter((prefix) => !this.prefixes.has(prefix))
    for (const prefix of prefixes) this.prefixes.add(prefix)
    return (this.runtime = { kind: 'runtime', version, metadata, prefixes })
  }
}

function blockLine({ hash, header, height, extrinsics }: RawBlock, changes: Values, specVersion: number): BlockLine {
  const storage: BlockLine['storage'] = {}
  let tooBig: Hex[] | undefined
  for (const [key, value] of changes) {
    if (value === TOO_BIG) (tooBig ??= []).push(key)
    else storage[key] = value
  }
  return {
    kind: 'block',
    hash,
    header: header as NodeHeader,
    extrinsics,
    storage,
    tooBig,
    specVersion,
    best: true,
    finalized: height,
  }
}
