import type { BlockId, Chain } from '../chain/chain'
import { AddressFormat } from '../decode/address'
import type { Decoder } from '../decode/decoder'
import { UserError } from '../errors'
import { compareAll, type Comparison } from '../subjects/metasave/comparison'
import type { Database } from '../store/sql'
import { checkSameChain, checkSameHistory, readStoredChain } from './stored-chain'

const TRIES = 5

export interface Verification {
  block: BlockId
  addresses: AddressFormat
  /** Null on a chain with no Metasave pallet. */
  comparison: Comparison | null
}

/** Compares every entry and permission with the node, at the best block that both have. It may run beside an indexer. */
export async function verify(database: Database, chain: Chain, decoder: Decoder): Promise<Verification> {
  const stored = await readStoredChain(database)
  if (!stored?.tip) throw new UserError('NO_INDEX', 'No block is indexed yet, so there is nothing to verify.')
  checkSameChain(stored, await chain.identity())
  const addresses = new AddressFormat(stored.ss58Prefix)
  const timeOfLastFork = async () =>
    (await database.query<{ at: string }>('select max(orphaned_at)::text as at from store.orphaned_blocks'))[0].at

  for (let tries = 1; ; tries++) {
    const lastFork = await timeOfLastFork()
    // Under forks that keep coming, the finalized block holds still.
    const block = await bestSharedBlock(database, chain, tries >= TRIES)
    const context = { chain, addresses, committed: database, committedHeight: () => block.height }
    const comparison = await compareAll(context, (await decoder.stateAt(block)).runtime, block)
    if (!comparison || tries >= TRIES || lastFork === (await timeOfLastFork())) return { block, addresses, comparison }
  }
}

async function bestSharedBlock(database: Database, chain: Chain, mustBeFinal: boolean): Promise<BlockId> {
  const { best } = (await chain.heads())!
  const candidates = await database.query<BlockId>(
    `select height, hash from store.blocks
     where height between least($1, (select finalized_height from store.chain)) and $1 order by height desc`,
    [best.height],
  )
  if (candidates.length === 0)
    throw new UserError('NODE_BEHIND', `The node is at block ${best.height}, below the first indexed block.`)
  const finalized = candidates.at(-1)!
  await checkSameHistory(database, chain, finalized.height)
  for (const block of mustBeFinal ? [] : candidates) if ((await chain.hashAt(block.height)) === block.hash) return block
  return finalized
}
