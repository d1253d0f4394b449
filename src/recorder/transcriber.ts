import { constants } from 'node:buffer'
import { sizeOf, type Chain, type Hex, type RawBlock } from '../chain/chain'
import type { NodeHeader } from '../chain/node-header'
import type { BlockLine, Line, RuntimeLine } from '../chain/recording/format'
import { defersCode, PENDING_CODE_KEY } from '../chain/pending-code'
import type { Prove } from '../chain/settings'
import type { Block } from '../decode/block'
import type { Decoder } from '../decode/decoder'
import { setsCode } from '../decode/upgrade-signs'
import { UserError } from '../errors'
import { BlockChanges, type CoveredBlock } from './block-changes'
import { coverageOf } from './coverage'
import { textOf } from './recording-file'

/** A line is read as one string. */
const LONGEST_LINE = constants.MAX_STRING_LENGTH - 2 ** 24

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

  /** Reads all that the lines need, and gives their text. `opening` takes the place of the first runtime's line. */
  async transcribe(
    raws: RawBlock[],
    opening: (runtime: RuntimeLine) => Line[],
  ): Promise<AsyncIterable<string | Buffer>> {
    const isOpening = !this.runtime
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
    const tooLong = raws.find((raw, place) => sizeOf(raw) + changes.lengthOf(place) > LONGEST_LINE)
    if (tooLong) {
      throw new UserError(
        'BLOCK_TOO_BIG',
        `Block ${tooLong.height} has more storage than a recording can hold for one block, which is about 250 MB. ` +
          'The first block holds all of the state, so an earlier --from may help.',
      )
    }
    return (async function* () {
      for (const [place, raw] of raws.entries()) {
        const runtime = runtimes[place]
        specVersion = runtime?.version.specVersion ?? specVersion
        if (runtime) yield textOf(isOpening && place === 0 ? opening(runtime) : [runtime])
        yield* changes.line(place, fieldsOf(raw, specVersion))
      }
      changes.close()
    })()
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

function fieldsOf({ hash, header, height, extrinsics }: RawBlock, specVersion: number): Omit<BlockLine, 'storage'> {
  return { kind: 'block', hash, header: header as NodeHeader, extrinsics, specVersion, best: true, finalized: height }
}
