import { checkOutsideGaps, gapsWithin, inGap, nameOf, type Gap } from '../heads/gaps'
import { log } from '../log'
import type { Sql } from '../store/sql'

interface Range {
  from?: number
  to?: number
  since?: Date
  until?: Date
}

interface TimedGap extends Gap {
  before: Date | null
  after: Date | null
}

/** Through the view, which an analyst's login may read. */
function readGaps(sql: Sql): Promise<TimedGap[]> {
  return sql.query(
    `select from_height as "fromHeight", to_height as "toHeight", time_before as before, time_after as after
     from analytics.gaps order by from_height`,
  )
}

const holds = ({ before, after }: TimedGap, time: Date) => (!before || time > before) && !!after && time < after

export async function checkState(sql: Sql, at: number | Date): Promise<void> {
  const gaps = await readGaps(sql)
  if (typeof at === 'number') return checkOutsideGaps(gaps, at)
  const gap = gaps.find((each) => holds(each, at))
  if (gap) throw inGap(`The time ${at.toISOString()}`, gap)
}

/** Refuses a range that lies in a gap, and warns of each gap in any other. */
export async function checkRange(sql: Sql, { from = 0, to = Infinity, since, until }: Range): Promise<void> {
  const gaps = await readGaps(sql)
  checkOutsideGaps(gaps, from, to)
  const whole = since && until && gaps.find((gap) => holds(gap, since) && holds(gap, until))
  if (whole) throw inGap('All the time from --since to --until', whole)
  const met = gaps.filter(
    ({ before, after }) => !(since && after && after <= since) && !(until && before && before >= until),
  )
  for (const gap of gapsWithin(met, from, to)) log.warn(`The index has a gap, so the export lacks ${nameOf(gap)}.`)
}
