import { UserError } from '../errors'
import type { Sql } from '../store/sql'

/** How much history to keep, counted back from the finalized block. */
export type Retention = 'all' | { blocks: number } | { ms: number }

/** Where an index's history begins. */
export interface History {
  firstHeight: number
  /** The block at which the index began. Null unless pruning has moved `firstHeight` from there. */
  prunedFrom: number | null
}

/** An expression. Rows below it may be there, and are no history. */
export const FIRST_HEIGHT = 'coalesce((select first_height from store.chain limit 1), 0)'

/** It only rises, so a check after a read holds for that read. An analyst's login may run it. */
export async function readHistory(sql: Sql): Promise<History> {
  const [row] = await sql.prepared<History>(
    'select coalesce(first_height, 0) as "firstHeight", pruned_from as "prunedFrom" from analytics.chain',
  )
  return row ?? { firstHeight: 0, prunedFrom: null }
}

export const isPruned = ({ firstHeight, prunedFrom }: History, height: number) =>
  prunedFrom !== null && height < firstHeight

export const noteOfPruning = ({ firstHeight }: History) => `history below block ${firstHeight} has been pruned`

export function blockPruned(history: History, what: string): UserError {
  return new UserError('BLOCK_NOT_INDEXED', `${what} is no longer in the index: ${noteOfPruning(history)}.`)
}

/** Throws where one of the heights that are given has been pruned. */
export function checkKept(history: History, ...heights: (number | null | undefined)[]): void {
  for (const height of heights)
    if (height != null && isPruned(history, height)) throw blockPruned(history, `Block ${height}`)
}
