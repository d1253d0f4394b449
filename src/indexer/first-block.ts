import type { Chain, Heads } from '../chain/chain'
import { UserError } from '../errors'
import { log } from '../log'

/** At 6 seconds a block, a snapshot has some 13 minutes before its state is pruned. */
const MARGIN = 128

/** Where an empty index starts, after so many snapshots were pruned as they were read. Null where it is not final yet. */
export async function chooseFirstHeight(
  chain: Chain,
  heads: Heads,
  from: number,
  to = Infinity,
  failures = 0,
): Promise<number | null> {
  if (from > to) throw new UserError('BAD_HEIGHT', `--to ${to} is below the first block, ${from}.`)
  if (from > heads.best.height) {
    throw new UserError('BAD_HEIGHT', `--from ${from} is past the chain's best block, ${heads.best.height}.`)
  }
  const oldest = await chain.oldestState()
  if (oldest > to) {
    throw new UserError(
      'STATE_UNAVAILABLE',
      `--to ${to} is below block ${oldest}, the oldest that can be read. Use an archive node.`,
    )
  }
  const isPruned = oldest > from && !chain.isRecorded
  const clear = isPruned ? snapshotHeight(oldest, (chain.lastHeads ?? heads).finalized.height, failures) : oldest
  const first = Math.max(from, oldest, Math.min(clear, heads.finalized.height, to))
  if (first > heads.finalized.height) {
    log.info(`Waiting for block ${first} to be finalized, to start there.`)
    return null
  }
  if (oldest > from)
    log.warn(
      `There is no state below block ${oldest}: it was pruned, or not recorded. Starting from a snapshot of block ${first}, with no earlier history.`,
    )
  else if (first > 0) log.info(`Starting from a snapshot of block ${first}, with no earlier history.`)
  return first
}

/** A block far enough from the edge that the node prunes at, and further after each failure. */
export function snapshotHeight(oldest: number, finalized: number, failures: number): number {
  const kept = Math.max(0, finalized - oldest)
  return oldest + Math.min(failures === 0 ? Math.ceil(kept / 2) : kept, MARGIN * 8 ** failures)
}
