import { readChainFacts } from '../heads/chain-facts'
import type { Sql } from '../store/sql'
import { actionOf, type Reaction, reactionTo } from './reaction'
import type { Rule } from './rule'
import type { RuleSummary } from './summary'
import { surroundingsOf } from './target'
import { findTriggers } from './triggers'

/** A rule is known by its name. One that was seen before goes on from its own height, whatever else has changed. */
export async function registerRules(sql: Sql, rules: [Rule, RuleSummary][], finalizedHeight: number): Promise<void> {
  await sql.query('update store.reaction_rules set is_active = false')
  for (const [rule, summary] of rules) {
    await sql.query(
      `insert into store.reaction_rules (name, height, is_active, action, summary)
       values ($1, coalesce($2::integer - 1, greatest($3::integer, (select finalized_height from store.chain))), true, $4, $5)
       on conflict (name) do update set is_active = true, action = excluded.action, summary = excluded.summary`,
      [rule.name, rule.fromHeight ?? null, finalizedHeight, actionOf(rule), JSON.stringify(summary)],
    )
  }
  // Whoever restarts has often just mended something.
  await sql.query(
    `update store.reaction_deliveries set next_attempt_at = now() where status = 'WAITING' and attempts > 0`,
  )
}

/** Puts what the rules do about newly final blocks in the outbox, and moves their heights. Gives those that fired. */
export async function fillOutbox(sql: Sql, rules: Rule[], to: number): Promise<Set<string>> {
  const fired = new Set<string>()
  const behind = await sql.prepared<{ name: string; height: number }>(
    `update store.reaction_rules moved set height = $2
     from (select name, height from store.reaction_rules where name = any($1) and height < $2 for update) old
     where moved.name = old.name returning old.name, old.height`,
    [rules.map(({ name }) => name), to],
  )
  if (behind.length === 0) return fired
  const { addresses } = (await readChainFacts(sql))!
  for (const { name, height } of behind) {
    const rule = rules.find((rule) => rule.name === name)!
    for await (const changes of findTriggers(sql, rule, { from: height + 1, to, addresses })) {
      const surroundings = await surroundingsOf(sql, rule, to, addresses)
      await insert(
        sql,
        name,
        changes.map((change) => reactionTo(change, rule, surroundings)),
      )
      fired.add(name)
    }
  }
  return fired
}

async function insert(sql: Sql, rule: string, reactions: Reaction[]): Promise<void> {
  const fields = ['id', 'changeId', 'height', 'action', 'payload', 'target'] as const
  await sql.prepared(
    `insert into store.reaction_deliveries (rule, id, change_id, height, action, payload, target)
     select $1, id, change_id, height, action, payload, target
     from unnest($2::text[], $3::text[], $4::integer[], $5::text[], $6::text[], $7::text[])
       with ordinality as new (id, change_id, height, action, payload, target, place)
     order by place`,
    [rule, ...fields.map((field) => reactions.map((reaction) => reaction[field]))],
  )
}
