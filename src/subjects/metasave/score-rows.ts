import { BulkRows } from '../../store/bulk-rows'
import type { BulkSql } from '../../store/sql'
import { SCORES, STANDING } from './tables'

interface Score {
  keyId: bigint
  score: number
  height: number
}

/** The spans of blocks over which players held their scores, as one batch leaves them. */
export class ScoreRows {
  private readonly rows = new BulkRows(SCORES)
  /** By entry: what this batch began and has not ended. */
  private readonly standing = new Map<number, Score>()
  /** By entry: the height at which a score of an earlier batch ends. */
  private readonly ended = new Map<number, number>()

  replace(entry: number, keyId: bigint, height: number, previous: number | null, score: number | null): void {
    if (previous === score) return
    const before = this.standing.get(entry)
    if (before && before.height < height)
      this.rows.add({ entry, key_id: keyId, score: before.score, height: before.height, until: height })
    else if (!before && previous !== null) this.ended.set(entry, height)
    if (score === null) this.standing.delete(entry)
    else this.standing.set(entry, { keyId, score, height })
  }

  /** Call once, after the last `replace`. */
  finish(): (sql: BulkSql) => Promise<void> {
    const { rows, ended } = this
    for (const [entry, { keyId, score, height }] of this.standing)
      rows.add({ entry, key_id: keyId, score, height, until: STANDING })
    return async (sql) => {
      if (ended.size > 0) {
        // The lateral lookup keeps the planner from scanning the table, whose statistics are stale in a backfill.
        await sql.prepared(
          `update store.scores set until = ended.height
           from unnest($1::bigint[], $2::integer[]) ended (entry, height)
           cross join lateral (select ctid from store.scores where entry = ended.entry and until = ${STANDING} limit 1) found
           where scores.ctid = found.ctid`,
          [[...ended.keys()], [...ended.values()]],
        )
      }
      if (rows.count > 0) await sql.copy(rows)
    }
  }
}
