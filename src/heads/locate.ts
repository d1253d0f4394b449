import type { BlockId, Hex } from '../chain/chain'
import type { Sql } from '../store/sql'
import { blockAtHeight, type BlockRef, type Head } from './blocks'
import { cursorExpired } from './cursor'
import { isPruned, noteOfPruning } from './history'

export type Location =
  | { is: 'canonical'; block: BlockRef }
  /** `orphans` lead back from the block to `block`, the last one that still stands. */
  | { is: 'orphaned'; block: BlockRef; orphans: Hex[] }
  | { is: 'ahead' }

/** Where a cursor's block stands in this index. Throws `CURSOR_EXPIRED` where it is unknown and can no longer come. */
export async function locate(sql: Sql, head: Head, { height, hash }: BlockId): Promise<Location> {
  const checkKept = (needed: number) => {
    if (isPruned(head, needed)) throw cursorExpired(`is at block ${height}, and ${noteOfPruning(head)}`)
  }
  checkKept(height)
  const block = [head.best, head.finalized].find((tip) => tip.height === height) ?? (await blockAtHeight(sql, height))
  if (block?.hash === hash) return { is: 'canonical', block }

  const branch = await sql.prepared<{ hash: Hex; height: number; parent_hash: Hex }>(
    `with recursive branch as (
       select * from store.orphaned_blocks where hash = $1 and height = $2
       union all
       select parent.* from branch join store.orphaned_blocks parent on parent.hash = branch.parent_hash
       where not exists (select from store.blocks where height = parent.height and hash = parent.hash)
     )
     select hash, height, parent_hash from branch order by height desc`,
    [hash, height],
  )
  const oldest = branch.at(-1)
  if (oldest) checkKept(oldest.height - 1)
  // A fork leaves another block in its first orphan's place. With none there, the index is being built again.
  const base = oldest && oldest.height <= head.best.height && (await blockAtHeight(sql, oldest.height - 1))
  if (base && base.hash === oldest!.parent_hash) {
    return { is: 'orphaned', block: base, orphans: branch.map((orphan) => orphan.hash) }
  }
  if (height > head.finalized.height) return { is: 'ahead' }
  throw cursorExpired(`names a block ${height} that this server does not know`)
}

export async function isOrphaned(sql: Sql, head: Head, hash: Hex): Promise<boolean> {
  const [orphan] = await sql.prepared<BlockId>('select height, hash from store.orphaned_blocks where hash = $1', [hash])
  if (!orphan) return false
  return orphan.height <= head.finalized.height || (await locate(sql, head, orphan)).is === 'orphaned'
}
