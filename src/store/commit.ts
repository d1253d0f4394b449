import type { Store } from '@subsquid/typeorm-store'
import type { BlockId } from '../chain/chain'
import type { BulkSql } from './sql'

export interface Transaction {
  sql: BulkSql
  /** For the entities of `schema/`. What goes through it is undone by itself on a fork or a rewind. */
  store: Store
}

export type Write = (transaction: Transaction) => Promise<void>

export function inOrder(writes: Write[]): Write {
  return async (transaction) => {
    for (const write of writes) await write(transaction)
  }
}

/** Consecutive blocks, written and undone as one. Above finality a step is a single block. */
export interface Step {
  last: BlockId
  write: Write
}

/** One transaction of the indexer. */
export interface Commit {
  /** The last stored block that stays. Null for an empty index. */
  base: BlockId | null
  /** Runs first, where blocks above `base` are stored. */
  rollBack(sql: BulkSql): Promise<void>
  steps: Step[]
  /** A block that is stored once the steps are written. */
  finalized: BlockId
  /** Runs last. */
  finish(sql: BulkSql): Promise<void>
}

export interface LedgerState {
  finalized: BlockId | null
  /** In order of height. */
  unfinalized: BlockId[]
}

/** The one writer of a database. After any error, close it and open another. */
export interface Ledger {
  /** Aborts when its connection ends, and with that the right to write. */
  readonly lost: AbortSignal
  state(): Promise<LedgerState>
  commit(commit: Commit): Promise<void>
  /**
   * Goes back, below finality too, to the last end of a step at or below `height`, or to an empty index where there is
   * none (then `rollBack` gets -1). Gives the height that stays. Entities whose log no longer reaches there are
   * `rollBack`'s to empty.
   */
  rewind(height: number, rollBack: (sql: BulkSql, keptHeight: number) => Promise<void>): Promise<number>
  /** Writes more about the blocks that are stored. `storeAt` logs entities as writes of that block. */
  amend(write: (sql: BulkSql, storeAt: (height: number) => Promise<Store>) => Promise<void>): Promise<void>
  close(): Promise<void>
}
