import { UserError } from '../errors'
import { isPruned, noteOfPruning, type History } from '../heads/history'
import type { Sql } from '../store/sql'
import type { Hold } from '../subject'
import { digestOf, type Squid } from './squid'

/** The first block that it asks for after `height`, which is null where it starts over. Null where there is none. */
function nextAsked({ description: { requests } }: Squid, history: History, height: number | null): number | null {
  const next = height === null ? (history.prunedFrom ?? history.firstHeight) : height + 1
  const range = requests ? requests.ranges.find(({ to = Infinity }) => to >= next) : { from: 0 }
  return range ? Math.max(next, range.from) : null
}

/** Tables that were built on a part of history would be wrong, with nothing to show it. */
export function requireKept(squid: Squid, history: History, height: number | null): void {
  const asked = nextAsked(squid, history, height)
  if (asked === null || !isPruned(history, asked)) return
  const other = squid.description.requests ? ', or a higher `from` in setBlockRange' : ''
  throw new UserError(
    'BLOCK_NOT_INDEXED',
    `It needs block ${asked}, and ${noteOfPruning(history)}. Its tables were left as they are. ` +
      `Use \`metasave reindex\` with an archive node${other}.`,
  )
}

/** One whose tables are about to be built again needs all its blocks. */
export async function holdOf(sql: Sql, squid: Squid, history: History): Promise<Hold[]> {
  const [row] = await sql.prepared<{ height: number | null }>(
    'select height from store.squids where name = $1 and version = $2 and layout = $3',
    [squid.name, squid.version, digestOf(squid.description.layout)],
  )
  const height = nextAsked(squid, history, row?.height ?? null)
  return height === null ? [] : [{ height, by: `the squid ${squid.name}` }]
}
