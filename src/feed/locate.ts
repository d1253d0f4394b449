import type { BlockId, Hex } from '../chain/chain'
import type { Sql } from '../store/sql'
import { blockAtHeight, type BlockRef, type Head } from './blocks'
import { cursorExpired } from './cursor'

export type Location =
  | { is: 'canonical'; block: BlockRef }
  /** `orphans` lead back from the block to `block`, the last one that still stands. */
  | { is: 'orphaned'; block: BlockRef; orphans: Hex[] }
  | { is: 'ahead' }

/** Where a cursor's block stands in this index. Throws `CURSOR_EXPIRED` where it is unknown and can no longer come. */
export async function locate(sql: Sql, head: Head, { height, hash }: BlockId): Promise<Location> {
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
  const base = oldest && (await blockAtHeight(sql, oldest.height - 1))
  if (base && base.hash === oldest.parent_hash) {
    return { is: 'orphaned', block: base, orphans: branch.map((orphan) => orphan.hash) }
  }
  if (height > head.finalized.height) return { is: 'ahead' }
  throw cursorExpired(`names a block ${height} that this server does not know`)
}
