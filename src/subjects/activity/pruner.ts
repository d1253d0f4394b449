import type { Pruner } from '../../subject'
import { TABLES } from './tables'

const PIECE_ROWS = 2000

const PIECE = `with ${TABLES.map(
  ({ name }, place) => `gone${place} as (
    delete from ${name} where ctid = any(array(
      select ctid from ${name} where height >= $1 and height < $2 order by height limit ${PIECE_ROWS}
    )) returning 1
  )`,
).join(', ')}
  select array[${TABLES.map((_, place) => `(select count(*)::integer from gone${place})`).join(', ')}] as counts`

/** None of it is state, so all goes. */
export const pruner: Pruner = {
  sweep: (from, to) => async (sql) => {
    const [{ counts }] = await sql.query<{ counts: number[] }>(PIECE, [from, to])
    return { rows: counts.reduce((sum, count) => sum + count), isLast: Math.max(...counts) < PIECE_ROWS }
  },
}
