import type { BulkSql } from '../../store/sql'
import type { SubjectContext } from '../../subject'

/** `HOLES`: what a node would not prove here, or in an earlier block, may be wrong. */
export type Level = 'EACH_BLOCK' | 'SPAN_ENDS' | 'HOLES' | 'NONE'

/** How far the index is proved, after the last batch that was prepared. */
export class Assurance {
  level: Level = 'NONE'
  /** The chain has had a write that no call or event explains. */
  hasHiddenWrites = false
  private steps: { height: number; level: Level }[] = []
  private hiddenWriteAt: number | null = null

  static async open({ committed, committedHeight }: SubjectContext): Promise<Assurance> {
    const [stored] = await committed.query<Pick<Assurance, 'level' | 'hasHiddenWrites'>>(
      `select hidden_write_at is not null as "hasHiddenWrites",
         coalesce((select level from store.proof_levels where height <= $1 order by height desc limit 1), 'NONE') as level
       from store.chain`,
      [committedHeight()],
    )
    return Object.assign(new Assurance(), stored)
  }

  /** From this block on. With `isFreshStart` the blocks before do not count, whatever their level. */
  note(height: number, level: Level, isFreshStart = false): void {
    if (level !== this.level || isFreshStart) this.steps.push({ height, level })
    this.level = level
  }

  noteHiddenWrite(height: number): void {
    this.hasHiddenWrites = true
    this.hiddenWriteAt = height
  }

  /** Call once for each batch. */
  finish(): (sql: BulkSql) => Promise<void> {
    const { steps, hiddenWriteAt } = this
    ;[this.steps, this.hiddenWriteAt] = [[], null]
    return async (sql) => {
      if (steps.length > 0) {
        await sql.query(
          'insert into store.proof_levels select * from json_to_recordset($1) step (height integer, level text)',
          [JSON.stringify(steps)],
        )
      }
      if (hiddenWriteAt !== null) await sql.query('update store.chain set hidden_write_at = $1', [hiddenWriteAt])
    }
  }
}
