import { UserError } from '../errors'
import { isPruned, noteOfPruning, readHistory } from '../heads/history'
import type { Sql } from '../store/sql'
import type { Hold } from '../subject'
import type { Rule } from './rule'

const nextHeights = (sql: Sql, rules: Rule[]) =>
  sql.prepared<{ name: string; height: number }>(
    'select name, height + 1 as height from store.reaction_rules where name = any($1)',
    [rules.map(({ name }) => name)],
  )

export async function holdsOf(sql: Sql, rules: Rule[]): Promise<Hold[]> {
  if (rules.length === 0) return []
  return (await nextHeights(sql, rules)).map(({ name, height }) => ({ height, by: `the rule ${name}` }))
}

/** Throws where a rule would have to pass over changes. */
export async function requireKept(sql: Sql, rules: Rule[]): Promise<void> {
  const history = await readHistory(sql)
  const lost = (await nextHeights(sql, rules)).find(({ height }) => isPruned(history, height))
  if (!lost) return
  throw new UserError(
    'BLOCK_NOT_INDEXED',
    `The rule ${lost.name} would go on from block ${lost.height}, and ${noteOfPruning(history)}. ` +
      `Give it a from_height of ${history.firstHeight} or more. If it has run before, give it a new name too.`,
  )
}
