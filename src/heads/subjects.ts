import type { Sql } from '../store/sql'

/** What an operator chooses from. The first is always indexed. */
export const SUBJECT_NAMES = ['metasave', 'activity', 'staking', 'governance'] as const

/** How much of a subject the index holds. */
export interface SubjectProgress {
  name: string
  state: 'INDEXED' | 'CATCHING_UP' | 'OFF'
  /** Where its rows begin. Null until the index has a block. */
  firstHeight: number | null
  /** The last block that its rows hold. Null where it is `INDEXED`, or holds none. */
  height: number | null
  /** Its entities can be taken back to this block, and no further. */
  undoHeight: number
}

export function readSubjects(sql: Sql): Promise<SubjectProgress[]> {
  return sql.prepared(
    `select name, state, first_height as "firstHeight", height, undo_height as "undoHeight" from store.subjects order by name`,
  )
}

/** Throws `SUBJECT_NOT_INDEXED` unless the subject is level with the index. */
export async function requireSubject(sql: Sql, name: string): Promise<void> {
  await sql.prepared('select store.require_subject($1)', [name])
}
