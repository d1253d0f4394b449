import { LRUCache } from 'lru-cache'
import { sizeOf, type BlockId, type Chain, type RawBlock } from '../chain/chain'
import { StateUnavailable } from '../chain/errors'
import type { Span } from './span'

const SPAN_HEX_DIGITS = 4 * 2 ** 20
const KEPT_HEX_DIGITS = 32 * 2 ** 20
/** What a block weighs beside its extrinsics and events. */
const BLOCK_OVERHEAD = 1000

/** The blocks of one squid's spans. Those that the index has just fetched are not asked of the node again. */
export class BlockReader {
  private readonly kept = new LRUCache<number, RawBlock>({
    maxSize: KEPT_HEX_DIGITS,
    sizeCalculation: (block) => BLOCK_OVERHEAD + sizeOf(block),
  })
  /** Goes on from span to span, so that it fetches while the handler works. */
  private fetcher?: { chunks: AsyncIterator<RawBlock[]>; next: number; to: number }
  private fetched: RawBlock[] = []

  constructor(private readonly chain: Chain) {}

  /** For final blocks only. */
  keep(blocks: RawBlock[]): void {
    for (const block of blocks) this.kept.set(block.height, block)
  }

  /** From the span's first block on, as many as fit. None where the node has dropped a block that is not final. */
  async read({ first, last, isFinal, finalizedHeight }: Span): Promise<RawBlock[]> {
    if (!isFinal) return [await this.unfinalized(last)].filter((block) => block !== null)
    const blocks: RawBlock[] = []
    for (let height = first, size = 0; height <= last.height && size < SPAN_HEX_DIGITS; height++) {
      const block = this.kept.peek(height) ?? (await this.fetch(height, finalizedHeight))
      this.kept.delete(height)
      blocks.push(block)
      size += sizeOf(block)
    }
    return blocks
  }

  close(): void {
    this.fetcher?.chunks.return?.().catch(() => {})
    this.fetcher = undefined
    this.fetched = []
  }

  private async unfinalized({ height, hash }: BlockId): Promise<RawBlock | null> {
    try {
      return await this.chain.block(hash)
    } catch (error) {
      // A node drops the state of a dead branch, which the index is about to undo.
      if (error instanceof StateUnavailable && (await this.chain.hashAt(height)) !== hash) return null
      throw error
    }
  }

  private async fetch(height: number, to: number): Promise<RawBlock> {
    const found = this.fetched.at(0) && this.fetched[height - this.fetched[0].height]
    if (found) return found
    if (this.fetcher?.next !== height || this.fetcher.to < height) {
      this.close()
      this.fetcher = { chunks: this.chain.finalizedBlocks(height, to)[Symbol.asyncIterator](), next: height, to }
    }
    const { fetcher } = this
    // One that has thrown is not asked again.
    fetcher.next = -1
    this.fetched = (await fetcher.chunks.next()).value as RawBlock[]
    fetcher.next = height + this.fetched.length
    return this.fetched[0]
  }
}
