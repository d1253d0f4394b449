import type { Chain, Heads } from '../chain/chain'
import { UserError } from '../errors'
import { log } from '../log'

/** Where an empty index starts. Null where that block is not final yet. */
export async function chooseFirstHeight(
  chain: Chain,
  heads: Heads,
  from: number,
  to = Infinity,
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
  const first = Math.max(from, oldest)
  if (first > heads.finalized.height) {
    log.info(`Waiting for block ${first} to be finalized, to start there.`)
    return null
  }
  if (oldest > from)
    log.warn(
      `There is no state below block ${oldest}: it was pruned, or not recorded. Starting from a snapshot there, with no earlier history.`,
    )
  else if (first > 0) log.info(`Starting from a snapshot of block ${first}, with no earlier history.`)
  return first
}
