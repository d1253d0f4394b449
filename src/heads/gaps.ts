import { UserError } from '../errors'
import type { Sql } from '../store/sql'

/** Blocks that the index went on without, both heights included. The block on either side is stored, and final. */
export interface Gap {
  fromHeight: number
  toHeight: number
}

/** An expression for every `Gap`, in order. */
export const GAPS = `(
  select coalesce(json_agg(json_build_object('fromHeight', from_height, 'toHeight', to_height) order by from_height), '[]')
  from store.gaps
)`

export async function readGaps(sql: Sql): Promise<Gap[]> {
  return (await sql.prepared<{ gaps: Gap[] }>(`select ${GAPS} as gaps`))[0].gaps
}

export const blocksIn = (...gaps: Gap[]) =>
  gaps.reduce((count, { fromHeight, toHeight }) => count + toHeight - fromHeight + 1, 0)

export const nameOf = ({ fromHeight, toHeight }: Gap) =>
  fromHeight === toHeight ? `block ${fromHeight}` : `blocks ${fromHeight} to ${toHeight}`

/** The parts of the gaps that lie between two heights, both included. */
export function gapsWithin(gaps: Gap[], from: number, to: number): Gap[] {
  return gaps
    .map(({ fromHeight, toHeight }) => ({ fromHeight: Math.max(fromHeight, from), toHeight: Math.min(toHeight, to) }))
    .filter((part) => blocksIn(part) > 0)
}

export function inGap(what: string, gap: Gap): UserError {
  return new UserError(
    'BLOCK_IN_GAP',
    `${what} is in a gap: the index went on without ${nameOf(gap)}, which no node had any more. ` +
      `Block ${gap.fromHeight - 1} is the last before it, and block ${gap.toHeight + 1} has its net changes.`,
  )
}

/** Throws where one gap holds all blocks from `from` to `to`. */
export function checkOutsideGaps(gaps: Gap[], from: number, to = from): void {
  const gap = from <= to && gaps.find(({ fromHeight, toHeight }) => fromHeight <= from && to <= toHeight)
  if (gap) throw inGap(from === to ? `Block ${from}` : `Every block from ${from} to ${to}`, gap)
}

/** Net changes lead from the block before a gap to the one after it, so a run of changes takes a gap whole or not at all. */
export function checkChangesBetween(gaps: Gap[], from?: number | null, to?: number | null): void {
  if (from != null && !gaps.some(({ fromHeight }) => fromHeight === from)) checkOutsideGaps(gaps, from)
  if (to != null) checkOutsideGaps(gaps, to)
}

/** `last` is the last stored block at or before the moment. Where a gap follows it, any missing block may be that. */
export function checkMoment(gaps: Gap[], moment: Date, last: { height: number; time: Date | null }): void {
  const gap = gaps.find(({ fromHeight }) => fromHeight === last.height + 1)
  if (gap && last.time?.getTime() !== moment.getTime()) throw inGap(`The time ${moment.toISOString()}`, gap)
}
