import type { Hex } from '../../chain/chain'
import type { Sql } from '../../store/sql'
import { isFiniteScore, sizeOf } from './score'

interface Count {
  size: number
  is_finite: boolean
  heights: number[]
  gained: number[]
}

/**
 * How one batch changes the number of scores under each key. A row for the whole batch keeps a backfill quick. A fork
 * never parts one, since a batch above finality is a single block.
 */
export class ScoreCounts {
  private readonly byKey = new Map<bigint, Count[]>()

  /** Either is null where it is no score. */
  replace(keyId: bigint, height: number, previous: Hex | null, value: Hex | null): void {
    if (previous?.length === value?.length && isFiniteScore(previous!) === isFiniteScore(value!)) return
    if (previous) this.add(keyId, height, previous, -1)
    if (value) this.add(keyId, height, value, 1)
  }

  async write(sql: Sql): Promise<void> {
    if (this.byKey.size === 0) return
    const rows = [...this.byKey].flatMap(([id, counts]) => counts.map((count) => ({ key_id: String(id), ...count })))
    // Only a repair meets a row of its own height.
    await sql.prepared(
      `insert into store.score_counts (key_id, size, is_finite, height, heights, gained, earlier)
       select key_id, size, is_finite, heights[1], heights, gained, coalesce((
         select earlier + gained[cardinality(gained)] from store.score_counts
         where key_id = step.key_id and size = step.size and is_finite = step.is_finite order by height desc limit 1
       ), 0)
       from json_to_recordset($1) step (key_id bigint, size smallint, is_finite boolean, heights integer[], gained integer[])
       on conflict (key_id, size, is_finite, height) do update set earlier = excluded.earlier, gained = excluded.gained`,
      [JSON.stringify(rows)],
    )
  }

  private add(keyId: bigint, height: number, value: Hex, gain: number): void {
    const [size, isFinite] = [sizeOf(value), isFiniteScore(value)]
    let counts = this.byKey.get(keyId)
    if (!counts) this.byKey.set(keyId, (counts = []))
    let count = counts.find((each) => each.size === size && each.is_finite === isFinite)
    if (!count) counts.push((count = { size, is_finite: isFinite, heights: [], gained: [] }))
    const { heights, gained } = count
    if (heights.at(-1) !== height) {
      heights.push(height)
      gained.push(gained.at(-1) ?? 0)
    }
    gained[gained.length - 1] += gain
  }
}
