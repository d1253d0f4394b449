import type { AddressFormat } from '../decode/address'
import { UserError } from '../errors'
import { notReady, readChainFacts } from '../heads/chain-facts'
import { checkKept, readHistory } from '../heads/history'
import type { Change } from '../subjects/metasave/feed/change'
import type { Place } from '../subjects/metasave/feed/change-queries'
import type { Sql } from '../store/sql'
import { type Reaction, reactionTo } from './reaction'
import type { Rule } from './rule'
import { surroundingsOf } from './target'
import { findTriggers } from './triggers'

export interface Range {
  from: number
  to: number
  addresses: AddressFormat
}

export async function finalizedRange(sql: Sql, asked: { from?: number; to?: number }): Promise<Range> {
  const history = await readHistory(sql)
  checkKept(history, asked.from, asked.to)
  const { from = history.prunedFrom === null ? 0 : history.firstHeight, to = Infinity } = asked
  if (from > to) throw new UserError('BAD_SETTING', `--from ${from} is above --to ${to}.`)
  const facts = await readChainFacts(sql)
  if (!facts) throw notReady()
  const [{ height }] = await sql.query<{ height: number }>('select finalized_height as height from store.chain')
  if (from > height) throw new UserError('BAD_SETTING', `--from ${from} is above the last final block, ${height}.`)
  return { from, to: Math.min(to, height), addresses: facts.addresses }
}

/** What the rule would have put in the outbox. What its own writes would have set off in turn is not shown. */
export async function* rehearse(
  sql: Sql,
  rule: Rule,
  range: Range,
): AsyncGenerator<{ change: Change; reaction: Reaction }> {
  const surroundings = await surroundingsOf(sql, rule, range.to, range.addresses)
  for (let start: Place = [range.from, 0]; start[0] <= range.to;) {
    const { triggers, next } = await findTriggers(sql, rule, { ...range, start })
    checkKept(await readHistory(sql), start[0])
    for (const change of triggers) yield { change, reaction: reactionTo(change, rule, surroundings) }
    start = next
  }
}
