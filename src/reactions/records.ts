import { UserError } from '../errors'
import type { Sql } from '../store/sql'
import { WAITING_IN_ORDER } from './outbox'
import type { Action } from './reaction'
import type { RuleSummary } from './summary'

export const DELIVERY_STATUSES = ['WAITING', 'DELIVERED', 'SUPERSEDED', 'DEAD'] as const
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number]

const KEEP_DELIVERED = '7 days'
const PRUNED_AT_ONCE = 10_000

export interface RuleRecord extends RuleSummary {
  name: string
  action: Action
  active: boolean
  height: number
  waiting: number
  delivered: number
  dead: number
  /** Why the oldest waiting delivery last failed. */
  lastError: string | null
  /** That, or else why the newest dead letter died, unless a later delivery got through. */
  failure: string | null
}

export interface DeliveryRecord {
  number: string
  id: string
  rule: string
  changeId: string
  height: number
  action: Action
  status: DeliveryStatus
  attempts: number
  nextAttemptAt: Date | null
  lastError: string | null
  extrinsic: string | null
  createdAt: Date
  finishedAt: Date | null
}

const countOf = (status: DeliveryStatus) =>
  `(select coalesce(sum(count), 0)::integer from store.reaction_counts where rule = name and status = '${status}')`

const newest = (status: DeliveryStatus) =>
  `select number, last_error from store.reaction_deliveries
   where rule = name and status between '${status}' and '${status}' order by status desc, number desc limit 1`

export async function readRules(sql: Sql): Promise<RuleRecord[]> {
  const rows = await sql.query<Omit<RuleRecord, keyof RuleSummary> & { summary: string }>(
    `select name, action, is_active as active, height, summary, "lastError", coalesce("lastError", dead.last_error) as failure,
       ${countOf('WAITING')} as waiting, ${countOf('DELIVERED')} as delivered, ${countOf('DEAD')} as dead
     from store.reaction_rules
     left join lateral (
       select last_error as "lastError" from store.reaction_deliveries where rule = name and ${WAITING_IN_ORDER} limit 1
     ) waiting on true
     left join lateral (${newest('DELIVERED')}) delivered on true
     left join lateral (${newest('DEAD')}) dead on dead.number > coalesce(delivered.number, 0)
     order by name`,
  )
  return rows.map(({ summary, ...rule }) => ({ ...rule, ...(JSON.parse(summary) as RuleSummary) }))
}

export function readBacklogs(sql: Sql): Promise<{ name: string; waiting: number; dead: number }[]> {
  return sql.prepared(
    `select name, ${countOf('WAITING')} as waiting, ${countOf('DEAD')} as dead from store.reaction_rules`,
  )
}

/** Newest first. It reads a page of the index for each rule and status, however rare they are. */
export function readDeliveries(
  sql: Sql,
  { rule, status, before, limit }: { rule?: string; status?: DeliveryStatus; before?: string; limit: number },
): Promise<DeliveryRecord[]> {
  return sql.query(
    `select number, id, rule, change_id as "changeId", height, action, status, attempts,
       case when status = 'WAITING' then next_attempt_at end as "nextAttemptAt", last_error as "lastError", extrinsic,
       created_at as "createdAt", finished_at as "finishedAt"
     from store.reaction_deliveries where number = any(array(
       select number from store.reaction_rules r cross join unnest($2::text[]) wanted
       cross join lateral (
         select number from store.reaction_deliveries
         where rule = r.name and status between wanted and wanted and number < $3 order by status desc, number desc limit $4
       ) newest
       where $1::text is null or r.name = $1 order by number desc limit $4
     ))
     order by number desc`,
    [rule ?? null, status ? [status] : DELIVERY_STATUSES, before ?? Number.MAX_SAFE_INTEGER, limit],
  )
}

/** Puts dead letters back in line, and ends the wait of those that failed. A name is a rule's or a delivery's. */
export async function retryDeliveries(sql: Sql, names: string[] | 'all'): Promise<number> {
  for (const name of names === 'all' ? [] : names) {
    const known = await sql.query(
      'select from store.reaction_rules where name = $1 union all select from store.reaction_deliveries where id = $1',
      [name],
    )
    if (known.length === 0) throw unknownRule(name, 'rule or delivery')
  }
  const rows = await sql.query<{ rule: string }>(
    `update store.reaction_deliveries set status = 'WAITING', attempts = 0, next_attempt_at = now(), finished_at = null
     where (status = 'DEAD' or (status = 'WAITING' and attempts > 0)) and ($1::text[] is null or rule = any($1) or id = any($1))
     returning rule`,
    [names === 'all' ? null : names],
  )
  const rules = [...new Set(rows.map(({ rule }) => rule))]
  await sql.query('update store.reaction_rules set revivals = revivals + 1 where name = any($1)', [rules])
  return rows.length
}

/** Drops a rule's height and deliveries, so that its name counts as new. */
export async function forgetRule(sql: Sql, name: string): Promise<void> {
  const rows = await sql.query('delete from store.reaction_rules where name = $1 returning 1', [name])
  if (rows.length === 0) throw unknownRule(name)
}

/** True where there may be more. A write that a dead letter would undo is kept, so that a retry can still tell. */
export async function pruneDelivered(sql: Sql): Promise<boolean> {
  const rows = await sql.query(
    `delete from store.reaction_deliveries where number = any(array(
       select number from store.reaction_deliveries old
       where status in ('DELIVERED', 'SUPERSEDED') and finished_at < now() - interval '${KEEP_DELIVERED}'
         and not exists (
           select from store.reaction_deliveries open
           where open.rule = old.rule and open.status in ('WAITING', 'DEAD') and open.target = old.target and open.number < old.number
         )
       order by finished_at limit ${PRUNED_AT_ONCE}
     )) returning 1`,
  )
  return rows.length === PRUNED_AT_ONCE
}

export function unknownRule(name: string, kind = 'rule'): UserError {
  return new UserError(
    'UNKNOWN_RULE',
    `There is no ${kind} named ${JSON.stringify(name)}. See "metasave reactions list".`,
  )
}
