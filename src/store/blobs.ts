import { createHash } from 'node:crypto'
import type { Hex } from '../chain/chain'
import { BulkRows, type BulkTable } from './bulk-rows'
import type { BulkSql } from './sql'

/** Below this, a row of its own and the references to it take more room than the copies. */
const LARGE_BYTES = 256

const BLOBS = {
  name: 'store.blobs',
  columns: { height: 'int4', last_height: 'int4', digest: 'bytea', bytes: 'bytea' },
} satisfies BulkTable

export const isLarge = (bytes: Hex | null): bytes is Hex => bytes !== null && bytes.length >= 2 + 2 * LARGE_BYTES

export const digestOf = (bytes: Hex): Hex => `0x${createHash('sha256').update(bytes.slice(2), 'hex').digest('hex')}`

/** The large byte strings that some rows refer to. Each is stored once, whatever refers to it. */
export class Blobs {
  private readonly byDigest = new Map<Hex, Hex>()

  /** Gives the digest that stands for them. */
  add(bytes: Hex): Hex {
    const digest = digestOf(bytes)
    this.byDigest.set(digest, bytes)
    return digest
  }

  /** `height` ends the step that writes the rows. */
  async write(sql: BulkSql, height: number): Promise<void> {
    const { byDigest } = this
    if (byDigest.size === 0) return
    const stored = await sql.prepared<{ digest: Hex }>(
      `with found as materialized (
         select wanted, b.* from unnest($1::text[]) wanted cross join lateral (
           select ctid as place, height, last_height from store.blobs where digest = decode(substr(wanted, 3), 'hex') limit 1
         ) b
       ), widened as (
         update store.blobs set height = least(height, $2), last_height = greatest(last_height, $2)
         where ctid = any(array(select place from found where $2 not between height and last_height))
       )
       select wanted as digest from found`,
      [[...byDigest.keys()], height],
    )
    for (const { digest } of stored) byDigest.delete(digest)
    const rows = new BulkRows(BLOBS)
    for (const [digest, bytes] of byDigest) rows.add({ height, last_height: height, digest, bytes })
    byDigest.clear()
    await sql.copy(rows)
  }
}
