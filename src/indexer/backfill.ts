import { sizeOf, type Chain, type RawBlock } from '../chain/chain'
import { BatchTooLong, type Pipeline } from './pipeline'
import { Progress } from './progress'
import { chainWasReset } from './stored-chain'

// A batch ends at the first of these. Larger ones cost fewer round trips and shorter proofs, and more memory.
const BATCH_BLOCKS = 2500
export const BATCH_HEX_DIGITS = 8 * 2 ** 20
const BATCH_MS = 3000
/** How fast batches grow again after one was too long for a subject, whose work on it is then lost. */
const REGROWTH = 1.15

/** The first block of an index is a batch of its own. */
async function* batchesOf(chunks: AsyncIterable<RawBlock[]>, isFirstAlone: boolean): AsyncGenerator<RawBlock[]> {
  let batch: RawBlock[] = []
  let size = 0
  let startedAt = performance.now()
  for await (const chunk of chunks) {
    for (const block of chunk) {
      batch.push(block)
      size += sizeOf(block)
      const isLate = block === chunk.at(-1) && performance.now() - startedAt > BATCH_MS
      if (!isFirstAlone && !isLate && batch.length < BATCH_BLOCKS && size < BATCH_HEX_DIGITS) continue
      yield batch
      ;[batch, size, startedAt, isFirstAlone] = [[], 0, performance.now(), false]
    }
  }
  if (batch.length > 0) yield batch
}

/** Indexes finalized blocks. While one batch is written, the next is prepared and later ones are fetched. */
export async function backfill(
  chain: Chain,
  pipeline: Pipeline,
  from: number,
  to: number,
  signal: AbortSignal,
): Promise<void> {
  const progress = new Progress(from, to)
  let parentHash = pipeline.storedAt(from - 1)?.hash
  let committing = Promise.resolve()
  let longest = BATCH_BLOCKS
  /** Takes the first of the blocks, and gives their number. */
  const take = async (blocks: RawBlock[]): Promise<number> => {
    const step = await pipeline.prepare(blocks).catch((error: unknown) => {
      if (error instanceof BatchTooLong) return error
      throw error
    })
    await committing
    if (step instanceof BatchTooLong) {
      const count = step.lastHeight - blocks[0].height + 1
      longest = count / 2
      pipeline.restart()
      return take(blocks.slice(0, count))
    }
    longest = Math.min(BATCH_BLOCKS, longest * REGROWTH)
    const count = blocks.length
    committing = pipeline.commit([step], step.last).then(() => {
      progress.reach(step.last.height)
      // Enough to gain on a backlog, and not so much that one holds up the backfill.
      return pipeline.pruning.takeTurns(signal, 2 * count)
    })
    // Its failure is met at the next `await committing`.
    committing.catch(() => {})
    if (step.isFull) await committing
    return count
  }
  try {
    for await (const batch of batchesOf(chain.finalizedBlocks(from, to), pipeline.tip === null)) {
      for (const block of batch) {
        if (parentHash && block.parentHash !== parentHash) throw chainWasReset(block.height - 1)
        parentHash = block.hash
      }
      do batch.splice(0, await take(batch.slice(0, Math.ceil(longest))))
      while (batch.length > 0 && !signal.aborted)
      if (signal.aborted) break
    }
  } finally {
    await committing.finally(() => progress.stop())
  }
}
