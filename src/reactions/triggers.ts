import { manifests } from 'metasave-indexer/client'
import { passes } from 'metasave-indexer/client/verified'
import type { AddressFormat } from '../decode/address'
import type { Change } from '../subjects/metasave/feed/change'
import { type Place, readChanges } from '../subjects/metasave/feed/change-queries'
import type { Filter } from '../subjects/metasave/feed/filter'
import { giveMeaning } from '../subjects/metasave/feed/meaning'
import { manifestAt } from '../subjects/metasave/manifests'
import type { Sql } from '../store/sql'
import { INT32_MAX } from '../writer/write'
import type { Condition, Rule } from './rule'
import { valuesMeet } from './when'

const PAGE = 1000

/** The changes of finalized blocks `from` to `to` that set a rule off, in order, a page at a time, with their meaning. */
export async function* findTriggers(
  sql: Sql,
  rule: Rule,
  { from, to, addresses }: { from: number; to: number; addresses: AddressFormat },
): AsyncGenerator<Change[]> {
  const { when, conditions } = rule
  const request = { filter: inFormat(rule.filter, addresses), limit: PAGE, finalizedHeight: to }
  const authors = when.authors?.map((author) => addresses.encode(author))
  const isTrigger = async (change: Change) => {
    if (when.operations?.includes(change.operation) === false || when.sources?.includes(change.source) === false)
      return false
    if (authors && !authors.includes(change.author ?? '')) return false
    const transition = { value: change.value?.bytes ?? null, previous: change.previous?.bytes ?? null }
    if (!valuesMeet(when, transition, change.meaning!.type, addresses.form)) return false
    for (const condition of conditions) if (!(await holds(sql, condition, change))) return false
    return true
  }
  for (let start: Place = [from, 0]; ;) {
    const { changes, hasMore } = await readChanges(sql, request, start, [to, INT32_MAX])
    await giveMeaning(sql, changes, ({ block }) => block.height)
    const triggers = []
    for (const change of changes) if (await isTrigger(change)) triggers.push(change)
    if (triggers.length > 0) yield triggers
    if (!hasMore) return
    const last = changes.at(-1)!
    start = [last.block.height, last.position + 1]
  }
}

export function inFormat(filter: Filter, addresses: AddressFormat): Filter {
  const players = filter.players?.map((player) => addresses.encode(player))
  return { ...filter, players, anyOf: filter.anyOf?.map((branch) => inFormat(branch, addresses)) }
}

/**
 * As of the change itself, so the answer is the same however late the rule gets to it. The net changes after a gap have
 * no order, and halfway through them stands a state that the chain never had, so there it is as of the block's end.
 */
async function valueAfter(sql: Sql, { game, scope, route, key }: Condition, change: Change): Promise<Buffer | null> {
  const isWorld = scope === 'WORLD'
  const [row] = await sql.prepared<{ value: Buffer | null }>(
    `select c.value from store.entries e
     cross join lateral (
       select value from store.changes
       where entry = e.id and (height, position) <= ($4, coalesce((select ${INT32_MAX} from store.gaps where to_height = $4 - 1), $5))
       order by height desc, position desc limit 1
     ) c
     where e.game = $1 and e.route = $2::store.route and e.key = $3 and e.player ${isWorld ? 'is null' : '= $6'}`,
    [game, route, key, change.block.height, change.position, ...(isWorld ? [] : [change.player])],
  )
  return row?.value ?? null
}

async function holds(sql: Sql, condition: Condition, change: Change): Promise<boolean> {
  const stored = await valueAfter(sql, condition, change)
  const needsType = stored !== null && condition.number !== undefined
  const manifest = needsType ? await manifestAt(sql, condition.game, change.block.height) : null
  const type = manifests.declarationOf(manifest, condition)?.type ?? null
  return passes(condition, stored, { type, form: change.meaning!.form })
}
