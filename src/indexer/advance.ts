import { WaitingRoom } from '../async/waiting-room'
import { sizeOf, type BlockId, type Chain, type Heads, type RawBlock } from '../chain/chain'
import { StateUnavailable } from '../chain/errors'
import type { Step } from '../store/commit'
import { backfill, BATCH_HEX_DIGITS } from './backfill'
import type { Pipeline } from './pipeline'
import { chainWasReset } from './stored-chain'

/** The most new blocks that are taken one by one in a transaction. More finalized ones than this make a backfill. */
const STRIDE = 32
/** So many of them are fetched first, to see how large they are. */
const SAMPLE = 4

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
  if (branch.length === 0 && finalizedOn(pipeline, [], base, heads.finalized) === pipeline.stored.finalized) return true

  if (base !== tip) pipeline.restartAt(base)
  const steps: Step[] = []
  for (const block of branch) {
    const step = await pipeline.prepare([block])
    steps.push(step)
    if (step.isFull) break
  }
  await pipeline.commit(steps, finalizedOn(pipeline, branch.slice(0, steps.length), base, heads.finalized))
  return steps.length === 0 || steps.at(-1)!.last.hash === heads.best.hash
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
  // Fetched on the guess that the node stays on its branch. The walk below relies on hashes alone.
  const guessed = (await blocksAbove(chain, tipHeight, best)).reverse()
  const height = Math.min(best.height, tipHeight + guessed.length)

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

/** The next blocks of the best chain, fetched side by side: up to a stride, or to the size of a batch. */
async function blocksAbove(chain: Chain, height: number, best: BlockId): Promise<(RawBlock | null)[]> {
  const room = new WaitingRoom(BATCH_HEX_DIGITS)
  const sizeIfAny = (block: RawBlock | null) => (block ? sizeOf(block) : 0)
  const fetch = async (at: number) => {
    const hash = at === best.height ? best.hash : await chain.hashAt(at)
    return hash ? chain.block(hash) : null
  }
  const blocks: (RawBlock | null)[] = []
  let digits = 0
  for (const most of [SAMPLE, STRIDE]) {
    const fitting = digits === 0 ? most : Math.floor((BATCH_HEX_DIGITS * blocks.length) / digits)
    const length = Math.min(most, fitting, best.height - height) - blocks.length
    const heights = Array.from({ length }, (_, index) => height + blocks.length + 1 + index)
    for (const take of heights.map((at) => room.add(() => fetch(at), sizeIfAny))) {
      blocks.push(await take())
      if ((digits += sizeIfAny(blocks.at(-1)!)) >= BATCH_HEX_DIGITS) return blocks
    }
  }
  return blocks
}

/** The node's finalized block if it is among ours, and otherwise the one that the index has already. */
function finalizedOn(pipeline: Pipeline, branch: RawBlock[], base: BlockId, finalized: BlockId): BlockId {
  const ours =
    finalized.height > base.height ? branch[finalized.height - base.height - 1] : pipeline.storedAt(finalized.height)
  if (ours?.hash !== finalized.hash || finalized.height === pipeline.stored.finalized!.height)
    return pipeline.stored.finalized!
  return { height: ours.height, hash: ours.hash }
}
