import type { BlockHead } from '../decode/block'
import { BulkRows, type BulkTable } from '../store/bulk-rows'
import type { Sql } from '../store/sql'
import type { Subject } from '../subject'

export const BLOCKS = {
  name: 'store.blocks',
  columns: { height: 'int4', hash: 'text', time: 'timestamptz null', spec_version: 'int4' },
} satisfies BulkTable

export const BLOCK_INDEXES = [
  'create index if not exists blocks_by_hash on store.blocks using hash (hash)',
  'create index if not exists blocks_by_time on store.blocks (time, height)',
]

export function blockRows(blocks: BlockHead[]): BulkRows {
  const rows = new BulkRows(BLOCKS)
  for (const { height, hash, time, runtime } of blocks)
    rows.add({ height, hash, time, spec_version: runtime.specVersion })
  return rows
}

/** Undoes every table above a height. Blocks that were not final are kept as orphans, for clients that hold them. */
export async function rollBackAll(sql: Sql, subjects: Subject[], keptHeight: number): Promise<void> {
  await sql.query(
    `with skips as (delete from store.skips where height > $1),
       subjects as (update store.subjects set height = nullif($1, -1) where height > $1)
     delete from store.orphaned_blocks
     where orphaned_at < now() - interval '7 days' or hash in (select hash from store.blocks where height > $1)`,
    [keptHeight],
  )
  await sql.query(
    `insert into store.orphaned_blocks (hash, parent_hash, height, time)
     select b.hash, parent.hash, b.height, b.time from store.blocks b join store.blocks parent on parent.height = b.height - 1
     where b.height > greatest($1, (select finalized_height from store.chain))`,
    [keptHeight],
  )
  for (const subject of subjects) await subject.rollBack?.(sql, keptHeight)
  await sql.query(
    `with gaps as (delete from store.gaps where from_height > $1), blobs as (delete from store.blobs where height > $1)
     delete from store.blocks where height > $1`,
    [keptHeight],
  )
}
