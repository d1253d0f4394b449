import type { Sql } from '../../../store/sql'
import { END_WAS_SEEN } from './require-voted'

/** What adds to a tally, in decimal. Null where a balance is not known, and for the figure that a system lacks. */
export type Weights = Record<'ayes' | 'nays' | 'support' | 'turnout', string | null>

export interface CountedVote extends Weights, Record<'aye' | 'nay' | 'abstain', string | null> {
  account: string
  delegate: string | null
  kind: string
  conviction: number | null
  height: number | null
  extrinsic: string | null
}

export type Breakdown = Record<'direct' | 'delegated' | 'unexplained', Weights> &
  Record<'votes' | 'delegations', number>

const FIGURES = ['ayes', 'nays', 'support', 'turnout']

/** An id is the height at which its row was first seen, and but in a snapshot its position there. */
const SEEN = `left(d.id, 10)::integer`
const POSITION = `split_part(d.id, '-', 2)::integer`

/**
 * Whether the delegation `d` stood when the referendum `r` ended. Without a position, the end is taken to open its block,
 * as all do but a cancellation. One that left storage in a gap stood at least until the first gap after it.
 */
const STOOD_AT_THE_END = `
  (${SEEN} < r.end_height or d.height = r.end_height and ${POSITION} < r.end_position)
  and case
    when d.standing then true
    when d.end_height is null
      then not exists (select from store.gaps where from_height between ${SEEN} and r.end_height)
    else d.end_height > r.end_height or d.end_height = r.end_height and coalesce(d.end_position > r.end_position, true)
  end`

/** The pallets round each balance's tenth down by itself. A split vote has no conviction. */
const weightOf = (balance: string) =>
  `case when conviction > 0 then ${balance} * conviction else div(${balance}, 10) end`

/** The standing votes on the referendum `$1`, and the delegations to their voters. Only an aye or a nay carries those. */
const COUNTED = `
  with cast_votes as (
    select * from public.vote where referendum_id = $1 and standing
  ), balances as (
    select voter, voter as account, null as delegate, kind, aye, nay, abstain, conviction, height, extrinsic from cast_votes
    union all
    select v.voter, d.delegator, d.delegate, v.kind,
      case v.kind when 'AYE' then d.amount else 0 end, case v.kind when 'NAY' then d.amount else 0 end, 0,
      d.conviction, d.height, null
    from public.referendum r
    join public.delegation d on d.system = r.system and d.track is not distinct from r.track
    join cast_votes v on v.voter = d.delegate
    where r.id = $1 and case r.status when 'ONGOING' then d.standing else ${STOOD_AT_THE_END} end
  ), counted as (
    select b.*, ${weightOf('aye')} as ayes, ${weightOf('nay')} as nays,
      case r.system when 'OPENGOV' then aye + abstain end as support,
      case r.system when 'DEMOCRACY' then aye + nay end as turnout
    from balances b join public.referendum r on r.id = $1
  )`

/** The heaviest voter first, each followed by its delegators. */
export function readCountedVotes(sql: Sql, referendum: string, limit: number, offset: number): Promise<CountedVote[]> {
  return sql.query(
    `${COUNTED}
     select account, delegate, kind, conviction, height, extrinsic,
       ${['aye', 'nay', 'abstain', ...FIGURES].map((name) => `${name}::text`)}
     from counted c
     order by sum(c.ayes + c.nays) over (partition by voter) desc nulls last, voter, delegate nulls first,
       c.ayes + c.nays desc, account
     limit $2 offset $3`,
    [referendum, limit, offset],
  )
}

const figures = (valueOf: (name: string) => string) =>
  `json_build_object(${FIGURES.map((name) => `'${name}', (${valueOf(name)})::text`)})`

const KEPT_BY: Record<string, string> = { support: `r.system = 'OPENGOV'`, turnout: `r.system = 'DEMOCRACY'` }

/** A sum with an unknown part is unknown. So is that of what stood at an end which the index did not see. */
const sumOf = (name: string, rows: string) => `
  case when ${KEPT_BY[name] ?? 'true'} and (r.status = 'ONGOING' or ${END_WAS_SEEN})
    and count(*) filter (where ${rows} and c.${name} is null) = 0
  then coalesce(sum(c.${name}) filter (where ${rows}), 0) end`

export async function readBreakdown(sql: Sql, referendum: string): Promise<Breakdown> {
  const [breakdown] = await sql.query<Breakdown>(
    `${COUNTED}
     select (count(account) - count(delegate))::integer as votes, count(delegate)::integer as delegations,
       ${figures((name) => sumOf(name, 'account is not null and delegate is null'))} as direct,
       ${figures((name) => sumOf(name, 'delegate is not null'))} as delegated,
       ${figures((name) => `r.${name} - ${sumOf(name, 'account is not null')}`)} as unexplained
     from public.referendum r left join counted c on true
     where r.id = $1 group by r.id`,
    [referendum],
  )
  return breakdown
}
