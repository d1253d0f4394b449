import { UserError } from '../errors'
import type { Sql } from '../store/sql'

/**
 * Throws where the block after the last one known to be at or before the moment has no time, and so may be before it
 * too. It reads only what an analyst may.
 */
export async function requireTimesAround(sql: Sql, moment: Date, code: string): Promise<void> {
  const [next] = await sql.query<{ height: number; time: Date | null }>(
    `select height, time from analytics.blocks
     where height > coalesce((select height from analytics.blocks where time <= $1 order by time desc, height desc limit 1), 0)
     order by height limit 1`,
    [moment.toISOString()],
  )
  if (next?.time !== null) return
  throw new UserError(
    code,
    `Block ${next.height} has no timestamp, so it is not known which block stood at ${moment.toISOString()}. Give a height.`,
  )
}
