import { UserError } from '../../../errors'
import { quoted } from '../../../graphql/scalars'
import { requireSubject } from '../../../heads/subjects'
import type { Sql } from '../../../store/sql'

const EXAMPLES = { referendum: 'OPENGOV-7', motion: 'Council-3' }

/** Throws unless the index holds it, so that an empty list is always an answer. */
export async function requireVoted(sql: Sql, kind: keyof typeof EXAMPLES, id: string): Promise<void> {
  await requireSubject(sql, 'governance')
  if (/^[\w-]+$/.test(id) && (await sql.prepared(`select from public.${kind} where id = $1`, [id])).length > 0) return
  throw new UserError('NOT_FOUND', `The index has no ${kind} ${quoted(id)}. An id is like "${EXAMPLES[kind]}".`)
}

/** Of the referendum `r`. Storage tells only the height of an end that came before a snapshot. */
export const END_WAS_SEEN = '(r.end_position is not null or r.end_time is not null)'

const MAY_HAVE_RUN_UNSEEN = {
  referendum: `r.status = 'UNKNOWN' or r.status = 'APPROVED' and r.enacted is null
    and (not ${END_WAS_SEEN} or exists (select from store.gaps where to_height > r.end_height))`,
  motion: `r.status = 'UNKNOWN'`,
}

/** Throws where its call may have run before the index began, or in a gap. */
export async function requireRunsSeen(sql: Sql, kind: keyof typeof EXAMPLES, id: string): Promise<void> {
  const unseen = await sql.prepared(`select from public.${kind} r where id = $1 and (${MAY_HAVE_RUN_UNSEEN[kind]})`, [
    id,
  ])
  if (unseen.length > 0)
    throw new UserError('BLOCK_NOT_INDEXED', `The call of ${kind} ${id} may have run in a block that the index lacks.`)
}
