import { setImmediate as nextTurn } from 'node:timers/promises'
import { readChainFacts } from '../../../../heads/chain-facts'
import type { Context } from '../../../../request/context'
import { LimitError } from '../../../../request/limit-error'
import type { Sql } from '../../../../store/sql'
import { Blob } from '../../feed/blob'
import { isMet, type Condition } from '../condition'
import { readSave } from '../save-reader'
import { entryOfPlayer } from './board'
import { sieveOf, valueAt, type Sieve } from './sieve'

export interface Search {
  conditions: Condition[]
  height: number
  bestHeight: number
  /** An address, or empty for the first page. */
  after: string
  count: number
}

/** A player, with one of the player's entries. */
interface Match {
  id: number
  player: string
}

export interface Matches {
  total: number
  /** By address. */
  page: Match[]
}

const NOBODY: Matches = { total: 0, page: [] }
/** How long values are decoded before other requests get a turn. */
const TURN_MS = 5

/** The sieve with the fewest candidates. It counts no further than ten times that many for any. */
async function narrowest(sql: Sql, sieves: Sieve[]): Promise<Sieve> {
  const leading = sieves.filter(({ candidates }) => candidates)
  if (leading.length === 1) return leading[0]
  // A bitmap is built whole, whatever the limit.
  await sql.query('set local enable_bitmapscan = off')
  for (let most = 1000; ; most *= 10) {
    const values: unknown[] = []
    const counting = leading.map(({ candidates }) => `(select count(*) from (${candidates!(values)} limit ${most}) c)`)
    const [{ counts }] = await sql.query<{ counts: number[] }>(`select array[${counting}]::integer[] as counts`, values)
    if (Math.min(...counts) < most) return leading[counts.indexOf(Math.min(...counts))]
  }
}

/** A query for those who pass all sieves. Each candidate of `lead` is looked up by index, so its rows alone set the cost. */
function passing(sieves: Sieve[], lead: Sieve, height: number, values: unknown[]): string {
  const entryFor = ({ keyId }: Sieve) =>
    keyId === lead.keyId ? 'found.id' : `(select id from (${entryOfPlayer('found.player', `'${keyId}'`)}) own)`
  const tests = sieves.filter((sieve) => sieve !== lead || !lead.isExact)
  const held = sieves.filter(({ decides }) => decides).map((sieve) => valueAt(entryFor(sieve), height))
  return `select found.id, found.player ${held.length > 0 ? `, array[${held}] as held` : ''}
    from (${lead.candidates!(values)}) candidate
    cross join lateral (select id, player from store.entries where id = candidate.id limit 1) found
    where ${tests.map((sieve) => sieve.passes(entryFor(sieve), values)).join(' and ') || 'true'}`
}

async function pageOf(sql: Sql, query: string, values: unknown[], { after, count }: Search): Promise<Matches> {
  const [matches] = await sql.query<Matches>(
    `with matching as materialized (${query})
     select (select count(*)::integer from matching) as total, (
       select coalesce(json_agg(page order by player), '[]') from (
         select * from matching where player > $${values.push(after)} order by player limit $${values.push(count)}
       ) page
     ) as page`,
    values,
  )
  return matches
}

/** All that SQL lets through, by address, with the values still to be decoded. Null where those are too many bytes. */
async function readUndecided(sql: Sql, query: string, values: unknown[], maxBytes: number) {
  const rows = await sql.query<{ id: string; player: string; held: Buffer[] | null }>(
    `with matching as materialized (${query}), size as (
       select sum(octet_length(player) + octet_length(value)) <= $${values.push(maxBytes)} as fits
       from matching, unnest(held) value
     )
     select id, player, held from size left join matching on fits where fits is not null order by player`,
    values,
  )
  return rows[0]?.held === null ? null : rows
}

export async function findPlayers(context: Context, sql: Sql, search: Search): Promise<Matches> {
  const { conditions, height, bestHeight, after, count } = search
  const { addresses } = (await readChainFacts(sql))!
  const sieves: Sieve[] = []
  for (const condition of conditions) {
    if (condition.scope === 'PLAYER') {
      const sieve = await sieveOf(sql, condition, height, bestHeight, addresses.form)
      if (!sieve) return NOBODY
      sieves.push(sieve)
    } else {
      const { game, route, key, number } = condition
      const query = { player: null, game, route, keys: [key], height, isBare: true, wantsMeaning: number != null }
      const [entry] = await readSave(context, sql, query)
      if (!isMet(condition, entry?.value ?? null, entry?.meaning)) return NOBODY
    }
  }
  const values: unknown[] = []
  const query = passing(sieves, await narrowest(sql, sieves), height, values)
  const deciders = sieves.flatMap(({ decides }) => decides ?? [])
  if (deciders.length === 0) return pageOf(sql, query, values, search)

  const undecided = await readUndecided(sql, query, values, context.limits.responseSize)
  if (!undecided) {
    const problem = 'These conditions look inside too many bytes of values'
    throw new LimitError(
      'responseSize',
      context.limits,
      problem,
      'Add one on a plain number, which fewer players meet.',
    )
  }
  const matches: Matches = { total: 0, page: [] }
  let turnEnd = performance.now() + TURN_MS
  for (const { id, player, held } of undecided) {
    if (performance.now() > turnEnd) turnEnd = (await nextTurn(TURN_MS)) + performance.now()
    if (!deciders.every((decides, index) => decides(new Blob(held![index])))) continue
    matches.total++
    if (player > after && matches.page.length < count) matches.page.push({ id: Number(id), player })
  }
  return matches
}
