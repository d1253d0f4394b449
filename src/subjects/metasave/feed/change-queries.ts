import type { BlockId, Hex } from '../../../chain/chain'
import type { Sql } from '../../../store/sql'
import { CHANGE_COLUMNS, changeOf, type Change, type ChangeRow } from './change'
import { fewEntries, siftedBy, type Sifting } from './few-entries'
import { conditionOf, type Filter } from './filter'

/** A page ends with the change that takes it past this many bytes of keys and values. */
const PAGE_BYTES = 4 * 2 ** 20

export interface Page {
  changes: Change[]
  hasMore: boolean
}

export interface PageRequest {
  filter: Filter
  limit: number
  finalizedHeight: number
}

/** A change's height and position. */
export type Place = [height: number, position: number]

/** `selection` gives `ChangeRow`s. Sizes come from the values' headers, so what is left out is never read. */
async function readPage(
  sql: Sql,
  request: PageRequest,
  selection: string,
  order: string,
  values: unknown[],
): Promise<Page> {
  const limit = `$${values.push(request.limit)}::integer`
  const text = `select * from (
      select *, lead(true, 1, false) over page as is_followed, row_number() over page as number,
        sum(octet_length(key) + coalesce(octet_length(value), 0) + coalesce(octet_length(previous), 0))
          over (page rows between unbounded preceding and 1 preceding) as bytes_before
      from (${selection} order by ${order} limit ${limit} + 1) c
      window page as (order by ${order})
    ) c
    where number <= ${limit} and coalesce(bytes_before, 0) < ${PAGE_BYTES}
    order by number`
  // A filter's best plan depends on its values.
  const isUnfiltered = Object.values(request.filter).every((field) => field === undefined)
  const rows = await sql[isUnfiltered ? 'prepared' : 'query']<ChangeRow & { is_followed: boolean }>(text, values)
  return {
    changes: rows.map((row) => changeOf(row, request.finalizedHeight)),
    hasMore: rows.at(-1)?.is_followed ?? false,
  }
}

/** The changes from one place to another, both included, as `fewEntries` sifts them. */
export function changesBetween(from: Place, to: Place, limit: number, order: 'ASC' | 'DESC' = 'ASC'): Sifting {
  const placeIn = (values: unknown[], place: Place) => place.map((part) => `$${values.push(part)}::integer`).join(', ')
  return {
    table: 'store.change_rows',
    range: (values) =>
      `(c.height, c.position) >= (${placeIn(values, from)}) and (c.height, c.position) <= (${placeIn(values, to)})`,
    order: `c.height ${order}, c.position ${order}`,
    limit,
  }
}

/** The changes from one place to another, both included. */
export async function readChanges(
  sql: Sql,
  request: PageRequest,
  from: Place,
  to: Place,
  order: 'ASC' | 'DESC' = 'ASC',
): Promise<Page> {
  const sifting = changesBetween(from, to, request.limit, order)
  const entries = await fewEntries(sql, request.filter, sifting)
  const values: unknown[] = []
  const firstOnes = `order by ${sifting.order} limit ${request.limit + 1}`
  const changes = entries
    ? `(select c.* from unnest($${values.push(entries)}::bigint[]) found cross join lateral (
         select height, position from store.change_rows c where entry = found and ${sifting.range(values)} ${firstOnes}
       ) c ${firstOnes}) place
       cross join lateral (select * from store.changes where height = place.height and position = place.position limit 1) c`
    : `(select * from store.changes c where ${sifting.range(values)} and ${siftedBy(request.filter, sifting, 'c', values)}) c`
  const selection = `select ${CHANGE_COLUMNS} from ${changes}
    cross join lateral (select hash, time from store.blocks where height = c.height limit 1) b`
  return readPage(sql, request, selection, sifting.order, values)
}

/** A block's events from one index to another, both included. */
export interface EventSpan {
  height: number
  firstEvent: number
  event: number
}

/** The changes above a place whose dispatch was reported by an event in one of the spans. */
export function readDispatchedChanges(sql: Sql, request: PageRequest, spans: EventSpan[], above: Place): Promise<Page> {
  const columns = (['height', 'firstEvent', 'event'] as const).map((name) => spans.map((span) => span[name]))
  const selection = `select ${CHANGE_COLUMNS}
    from unnest($1::integer[], $2::integer[], $3::integer[]) span (height, first_event, last_event)
    join store.changes c on c.height = span.height and c.event between span.first_event and span.last_event
    join store.blocks b on b.height = c.height
    where (c.height, c.position) > ($4, $5)`
  return readPage(sql, request, selection, 'c.height, c.position', [...columns, ...above])
}

/** The changes of orphaned blocks below a place, newest first. */
export function readOrphanedChanges(sql: Sql, request: PageRequest, hashes: Hex[], below: Place): Promise<Page> {
  const values: unknown[] = [hashes, ...below]
  const selection = `select ${CHANGE_COLUMNS} from store.orphaned_changes c
    join store.orphaned_blocks b on b.hash = c.block_hash
    where c.block_hash = any($1::text[]) and (c.height, c.position) < ($2, $3)
      and ${conditionOf(request.filter, 'c', values, 'player')}`
  return readPage(sql, request, selection, 'c.height desc, c.position desc', values)
}

/** The filter as a condition on the entries `e` that come after one, for a page in the order of their ids. */
export async function entriesAfter(sql: Sql, filter: Filter, after: number, limit: number, values: unknown[]) {
  const range = (to: unknown[]) => `c.id > $${to.push(after)}`
  const sifting = { table: 'store.entry_rows', range, order: 'c.id', limit }
  const entries = await fewEntries(sql, filter, sifting)
  const matching = entries ? `e.id = any($${values.push(entries)}::bigint[])` : siftedBy(filter, sifting, 'e', values)
  return `e.id > $${values.push(after)} and ${matching}`
}

/** The entries that hold a value just below a place, each as its last change, in the order in which they first appeared. */
export async function readEntries(sql: Sql, request: PageRequest, below: Place, afterEntry: number): Promise<Page> {
  const values: unknown[] = [...below]
  const selection = `select ${CHANGE_COLUMNS}, e.id from store.entries e
    cross join lateral (
      select * from store.changes where entry = e.id and (height, position) < ($1, $2)
      order by height desc, position desc limit 1
    ) c
    cross join lateral (select hash, time from store.blocks where height = c.height limit 1) b
    where e.height <= $1 and c.has_value and ${await entriesAfter(sql, request.filter, afterEntry, request.limit, values)}`
  return readPage(sql, request, selection, 'id', values)
}

/** The heights above `above`, up to a place, that have a matching change. */
export async function readChangedHeights(sql: Sql, filter: Filter, above: number, below: Place): Promise<number[]> {
  const values: unknown[] = [above, ...below]
  const rows = await sql.query<{ height: number }>(
    `select distinct height from store.changes c
     where height > $1 and (height, position) < ($2, $3) and ${conditionOf(filter, 'c', values)} order by height`,
    values,
  )
  return rows.map((row) => row.height)
}

/** The block that holds the `count`th change from a place, if there are that many. It reads the index alone. */
export async function blockAfterChanges(sql: Sql, from: Place, count: number): Promise<BlockId | undefined> {
  const [block] = await sql.prepared<BlockId>(
    `select height, hash from store.blocks where height = (
       select height from store.changes where (height, position) >= ($1, $2) order by height, position offset $3 limit 1
     )`,
    [...from, count],
  )
  return block
}
