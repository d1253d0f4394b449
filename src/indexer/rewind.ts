import { UserError } from '../errors'
import { log } from '../log'
import { rollBackAll } from './block-table'
import type { PipelineParts } from './pipeline'
import { readStoredChain } from './stored-chain'

/** Takes the index back below `from`, unless the node could not give those blocks again. Orphans and reactions stay. */
export async function rewind(
  { database, ledger, chain, subjects }: Omit<PipelineParts, 'addresses'>,
  from: number | undefined,
): Promise<void> {
  const stored = await readStoredChain(database)
  if (!stored?.tip) return
  const start = from ?? stored.firstHeight
  if (start > stored.tip.height) {
    throw new UserError('BAD_HEIGHT', `--from ${start} is past the last indexed block, ${stored.tip.height}.`)
  }
  const [oldest, { finalized }, heads] = await Promise.all([chain.oldestState(), ledger.state(), chain.heads()])
  if (heads!.best.height < finalized!.height) {
    throw new UserError(
      'NODE_BEHIND',
      `The chain ends at block ${heads!.best.height}, below the index. Nothing was changed.`,
    )
  }
  const kept = await ledger.rewind(start - 1, async (sql, keptHeight) => {
    const needed = keptHeight < 0 ? start : keptHeight
    if (oldest > needed) {
      throw new UserError(
        'STATE_UNAVAILABLE',
        `Indexing again needs the state of block ${needed}, and the oldest that can be read is ${oldest}. ` +
          'Nothing was changed. Use an archive node, or a higher --from.',
      )
    }
    await rollBackAll(sql, subjects, keptHeight)
    await sql.query(
      `update store.chain set first_height = least(first_height, $2),
         finalized_height = case when $1 >= 0 then least(finalized_height, $1) end`,
      [keptHeight, start],
    )
  })
  log.info(kept < 0 ? 'Building the whole index again.' : `Building the index again above block ${kept}.`)
}
