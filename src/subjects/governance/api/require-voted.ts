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
