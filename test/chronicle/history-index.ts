import type { Chain, Hex } from '../../src/chain/chain'
import { StateUnavailable } from '../../src/chain/errors'
import { RecordedChain } from '../../src/chain/recording/recorded-chain'
import type { Recording } from '../../src/chain/recording/recording'
import { Decoder } from '../../src/decode/decoder'
import { rollBackAll } from '../../src/indexer/block-table'
import type { Gap } from '../../src/heads/gaps'
import { governance } from '../../src/subjects/governance'
import { staking } from '../../src/subjects/staking'
import { openLedger } from '../../src/store/ledger'
import { skippedTotal } from '../../src/store/skips'
import type { BulkSql, Database, Sql } from '../../src/store/sql'
import { addresses } from './forge'
import { prepareWith } from '../support/prepare'

export interface IndexOptions {
  from?: number
  to?: number
  batchSize?: number
  /** Blocks to go on without. */
  gap?: Gap
  /** Whether the storage after a block is gone. */
  isPruned?: (height: number) => boolean
}

const SUBJECTS = [staking, governance]

/** Indexes a recording's staking and governance anew, with a say over batches and pruning that the service does not give. */
export async function indexHistory(
  database: Database,
  recording: Recording,
  options: IndexOptions = {},
): Promise<void> {
  const { from = 0, to = recording.tip.height, batchSize = 1000, gap, isPruned } = options
  const chain = new RecordedChain(recording, {}) as Chain
  if (isPruned) prune(chain, (hash) => isPruned(recording.block(hash).height))
  const rollBack = (sql: BulkSql, keptHeight: number) => rollBackAll(sql, SUBJECTS, keptHeight)
  const decoder = new Decoder(chain)
  const indexings = SUBJECTS.map((subject) => subject.startIndexing!({ chain, addresses, committed: database }))
  const ledger = await openLedger(database)
  try {
    await ledger.rewind(-1, rollBack)
    let base = null
    for (let start = from; start <= to; start = base.height + 1) {
      const skipped = start === gap?.fromHeight ? gap : undefined
      if (skipped) start = skipped.toHeight + 1
      const end = gap && start < gap.fromHeight ? gap.fromHeight - 1 : to
      const heights = Array.from(
        { length: start === from || skipped ? 1 : Math.min(batchSize, end - start + 1) },
        (_, place) => start + place,
      )
      const raws = await Promise.all(heights.map((height) => chain.block(recording.block(height).hash)))
      const blocks = await decoder.decode(raws.map((raw) => raw!))
      const last = { height: blocks.at(-1)!.height, hash: blocks.at(-1)!.hash }
      const writes = await Promise.all(
        indexings.map((each) => prepareWith(each, blocks, { isFirst: start === from, gap: skipped })),
      )
      const write = async (transaction: Parameters<(typeof writes)[0]>[0]) => {
        for (const each of writes) await each(transaction)
      }
      await ledger.commit({
        base,
        rollBack: async () => {},
        steps: [{ last, write }],
        finalized: last,
        finish: async () => {},
      })
      base = last
    }
  } finally {
    await ledger.close()
    await chain.close()
  }
}

function prune(chain: Chain, isGone: (hash: Hex) => boolean): void {
  const { storage, keys } = { storage: chain.storage.bind(chain), keys: chain.keys.bind(chain) }
  const require = (hash: Hex) => {
    if (isGone(hash)) throw new StateUnavailable('State already discarded')
  }
  chain.storage = async (wanted, at) => (require(at), storage(wanted, at))
  chain.keys = (prefix, at, after) => (require(at), keys(prefix, at, after))
}

/** How often each item was skipped since the last call. */
export async function takeSkipped(): Promise<Record<string, number>> {
  const { values } = await skippedTotal.get()
  skippedTotal.reset()
  return Object.fromEntries(values.map(({ labels, value }) => [labels.item, value]))
}

export const HISTORY_TABLES =
  `era session validator_era exposure reward staker stake_movement slash deferred_slash pool pool_member
  pool_movement preimage proposal referendum referendum_step vote delegation motion motion_vote enactment election election_seat
  election_vote spend spend_period bounty`.split(/\s+/)

/** Every row of staking and governance. */
export async function dump(sql: Sql): Promise<Record<string, any[]>> {
  const tables: Record<string, any[]> = {}
  for (const table of HISTORY_TABLES) tables[table] = await sql.query(`select * from public.${table} order by id`)
  return tables
}
