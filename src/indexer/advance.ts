import type { BlockId, Chain, Heads, RawBlock } from '../chain/chain'
import { StateUnavailable } from '../chain/errors'
import type { Step } from '../store/commit'
import { backfill } from './backfill'
import type { Pipeline } from './pipeline'
import { chainWasReset } from './stored-chain'

/** The most new blocks that are taken one by one in a transaction. More finalized ones than this make a backfill. */
const STRIDE = 32

/**
 * Moves a started index towards the node's heads. True once it stands there. False where there is further to go, or
 * where the node has moved to another branch meanwhile: the caller then asks for its heads again.
 */
export async function advance(chain: Chain, pipeline: Pipeline, heads: Heads, signal: AbortSignal): Promise<boolean> {
  const tip = pipeline.tip!
  const takeFinalized = async () => {
    const base = await lastStandingBlock(chain, pipeline)
    if (base !== tip) pipeline.restartAt(base)
    await backfill(chain, pipeline, base.height + 1, heads.finalized.height, signal)
    return false
  }
  if (heads.finalized.height - tip.height > STRIDE) return takeFinalized()

  try {
    const branch = await newBranch(chain, pipeline, heads)
    if (branch) return await takeBranch(pipeline, branch, heads)
    // A finalized block that the node lacks will not come, and a backfill says so.
    return heads.finalized.height > tip.height && (await takeFinalized())
  } catch (error) {
    // A node drops the state of a branch that finality has ruled out.
    if (!(error instanceof StateUnavailable) || (await chain.hashAt(heads.best.height)) === heads.best.hash) throw error
    pipeline.restartAt(pipeline.tip)
    return false
  }
}

async function takeBranch(pipeline: Pipeline, branch: RawBlock[], heads: Heads): Promise<boolean> {
  const tip = pipeline.tip!
  const base = branch.length > 0 ? pipeline.storedAt(branch[0].height - 1)! : tip
  const finalized = finalizedOn(pipeline, branch, base, heads.finalized)
  if (branch.length === 0 && finalized === pipeline.stored.finalized) return true

  if (base !== tip) pipeline.restartAt(base)
  const steps: Step[] = []
  for (const block of branch) steps.push(await pipeline.prepare([block]))
  await pipeline.commit(steps, finalized)
  return branch.length === 0 || branch.at(-1)!.hash === heads.best.hash
}

/** The highest stored block that is on the node's chain, all of which is final at these heights. */
export async function lastStandingBlock(chain: Chain, { stored }: Pipeline): Promise<BlockId> {
  for (const block of [stored.finalized!, ...stored.unfinalized].reverse()) {
    const hash = await chain.hashAt(block.height)
    // A node that was synced by warp does not know old hashes, and says nothing against what was final.
    if (hash === block.hash || (hash === null && block === stored.finalized)) return block
  }
  throw chainWasReset(stored.finalized!.height)
}

/** The blocks from a stored one towards `best`, in order. Null where the node no longer has one of them. */
async function newBranch(chain: Chain, pipeline: Pipeline, { best, finalized }: Heads): Promise<RawBlock[] | null> {
  const tipHeight = pipeline.tip!.height
  const height = Math.min(best.height, tipHeight + STRIDE)
  const hashAt = (at: number) => (at === best.height ? best.hash : chain.hashAt(at))
  // Fetched side by side, on the guess that the node stays on its branch. The walk below relies on hashes alone.
  const guessed = await Promise.all(
    Array.from({ length: Math.max(0, height - tipHeight) }, async (_, index) => {
      const hash = await hashAt(height - index)
      return hash ? chain.block(hash) : null
    }),
  )

  const branch: RawBlock[] = []
  let hash = guessed.length > 0 ? guessed[0]?.hash : best.hash
  for (let at = height; hash !== pipeline.storedAt(at)?.hash || !hash; at--) {
    if (!hash) return null
    if (at <= pipeline.stored.finalized!.height) {
      if (at > finalized.height) return null
      throw chainWasReset(at)
    }
    const guess: RawBlock | null | undefined = guessed[height - at]
    const block: RawBlock | null = guess?.hash === hash ? guess : await chain.block(hash)
    if (!block) return null
    branch.unshift(block)
    hash = block.parentHash
  }
  return branch
}

/** The node's finalized block if it is among ours, and otherwise the one that the index has already. */
function finalizedOn(pipeline: Pipeline, branch: RawBlock[], base: BlockId, finalized: BlockId): BlockId {
  const ours =
    finalized.height > base.height ? branch[finalized.height - base.height - 1] : pipeline.storedAt(finalized.height)
  if (ours?.hash !== finalized.hash || finalized.height === pipeline.stored.finalized!.height)
    return pipeline.stored.finalized!
  return { height: ours.height, hash: ours.hash }
}
