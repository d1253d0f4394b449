import type { Chain } from './chain/chain'
import type { AddressFormat } from './decode/address'
import type { Block } from './decode/block'
import type { Write } from './store/commit'
import type { BulkSql, Sql } from './store/sql'

/** Consecutive blocks: many in a backfill, one above finality. */
export interface Batch {
  blocks: Block[]
  /** The index starts at `blocks[0]`: genesis, or a snapshot with no history below it. Such a batch is that block alone. */
  isFirst: boolean
}

export interface SubjectContext {
  chain: Chain
  /** Tables hold accounts as text in this format. */
  addresses: AddressFormat
  /** What is committed, which may lack the batches last prepared and still hold the branch that a fork replaces. */
  committed: Sql
  /** The last committed block of the branch that the batches continue. -1 where there is none. */
  committedHeight(): number
}

/** One subject of the index. After a fork or a failure the indexer makes a new one, so it may keep state. */
export interface Subject {
  /**
   * Reads the chain and works out what the batch means. Batches come in order, one at a time, while the one before
   * may still be being written. Whatever needs the subject's stored rows belongs in the `Write`.
   */
  prepare(batch: Batch): Promise<Write>
  /** Compares all that is stored with the chain at the last committed block, and corrects it there. */
  repair?(block: Block): Promise<(sql: BulkSql) => Promise<void>>
}

export interface Pallet {
  createSubject(context: SubjectContext): Subject
  /** Removes what was written with SQL above this height. Entities written through the store need nothing. */
  rollBack(sql: Sql, keptHeight: number): Promise<void>
  /** `create index if not exists` statements for indexes that only readers need. They are built after the first backfill. */
  deferredIndexes: string[]
}
