import { sizeOf, type Chain, type RawBlock } from '../chain/chain'
import type { Pipeline } from './pipeline'
import { Progress } from './progress'
import { chainWasReset } from './stored-chain'

// A batch ends at the first of these. Larger ones cost fewer round trips and shorter proofs, and more memory.
const BATCH_BLOCKS = 2500
const BATCH_HEX_DIGITS = 8 * 2 ** 20
const BATCH_MS = 3000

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
  try {
    for await (const batch of batchesOf(chain.finalizedBlocks(from, to), pipeline.tip === null)) {
      for (const block of batch) {
        if (parentHash && block.parentHash !== parentHash) throw chainWasReset(block.height - 1)
        parentHash = block.hash
      }
      const step = await pipeline.prepare(batch)
      await committing
      committing = pipeline.commit([step], step.last).then(() => progress.reach(step.last.height))
      // Its failure is met at the next `await committing`.
      committing.catch(() => {})
      if (signal.aborted) break
    }
  } finally {
    await committing.finally(() => progress.stop())
  }
}
