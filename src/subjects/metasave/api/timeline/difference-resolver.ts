import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, Info, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { Blob } from '../../feed/blob'
import type { BlockRef, Head } from '../../../../heads/blocks'
import type { ChangeRow, Route } from '../../feed/change'
import { decodeCursor, encodeCursor } from '../../../../heads/cursor'
import { checkOutsideGaps } from '../../../../heads/gaps'
import { checkKept } from '../../../../heads/history'
import { entriesAfter } from '../../feed/change-queries'
import { giveMeaning, type Meaningful } from '../../feed/meaning'
import { readAt, readAtCursor, resolveAt } from '../../../../graphql/at'
import type { Context } from '../../../../request/context'
import { checkPageSize } from '../../../../graphql/page-size'
import { AddressScalar, CursorScalar, GameIdScalar } from '../../../../graphql/scalars'
import type { Sql } from '../../../../store/sql'
import { ALL_GAMES } from '../../running-counts'
import { RouteEnum } from '../enums'
import { FilterInput, filterOf } from '../filter-input'
import { asksForMeaning } from '../meaning-resolvers'
import { readingOf, ReadingType, type Reading } from '../reading'
import { BlobType } from '../types'

/** A page ends with the entry that takes it past this many bytes. */
const PAGE_BYTES = 4 * 2 ** 20

@ObjectType({ simpleResolvers: true })
class EntryDifference {
  @Field(() => GameIdScalar) game!: number
  @Field(() => AddressScalar, { nullable: true }) player!: string | null
  @Field(() => RouteEnum) route!: Route
  @Field(() => BlobType) key!: Blob
  @Field(() => BlobType, { nullable: true, description: 'At `fromHeight`. Null: there was no entry.' })
  from!: Blob | null
  @Field(() => BlobType, { nullable: true, description: 'At `toHeight`.' }) to!: Blob | null
  @Field(() => ReadingType, { nullable: true, description: '`from`, by the manifest at `fromHeight`.' })
  fromReading?: Reading | null
  @Field(() => ReadingType, { nullable: true, description: '`to`, by the manifest at `toHeight`.' })
  toReading?: Reading | null
}

@ObjectType({ simpleResolvers: true })
class DifferencePage {
  @Field(() => [EntryDifference]) entries!: EntryDifference[]
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}

type Row = Pick<ChangeRow, 'entry' | 'game' | 'player' | 'route' | 'key'> & {
  from: Buffer | null
  to: Buffer | null
  is_followed: boolean
}

/** Up to so many changes, their entries are looked up one by one. Beyond, the planner chooses. */
const FEW_CHANGES = 1000
const CHANGED = `select entry from store.change_rows
  where height > least($1::integer, $2::integer) and height <= greatest($1::integer, $2::integer)`

const valueAt = (height: string) =>
  `left join lateral (
     select value from store.changes where entry = e.id and height <= ${height} order by height desc, position desc limit 1
   )`

async function giveReadings(sql: Sql, entries: EntryDifference[], side: 'from' | 'to', height: number): Promise<void> {
  const places = entries.map((entry): Meaningful => ({ ...entry }))
  await giveMeaning(sql, places, () => height)
  for (const [index, entry] of entries.entries())
    entry[`${side}Reading`] = readingOf(places[index].meaning!, entry[side])
}

@Resolver()
export class DifferenceResolver {
  @Query(() => DifferencePage, { description: 'The entries whose values differ between two blocks, in either order.' })
  async difference(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('filter', () => FilterInput, { nullable: true }) input: FilterInput | null | undefined,
    @Arg('fromHeight', () => Int) fromHeight: number,
    @Arg('toHeight', () => Int) toHeight: number,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('after', () => CursorScalar, { nullable: true }) after?: string | null,
  ): Promise<DifferencePage> {
    checkPageSize(context, first)
    const filter = await filterOf(context, input)
    const { genesisHash } = await context.heads.facts()
    const past = after == null ? null : decodeCursor(genesisHash, after, 'entries')
    await resolveAt(context, { height: Math.min(fromHeight, toHeight) })

    const read = async (sql: Sql, block: BlockRef, head: Head): Promise<DifferencePage> => {
      checkKept(head, fromHeight, toHeight)
      checkOutsideGaps(head.gaps, Math.max(fromHeight, toHeight))
      const values: unknown[] = [fromHeight, toHeight, first]
      const matching = await entriesAfter(sql, filter, past?.place ?? 0, first, values)
      const [{ is_brief: isBrief }] = await sql.prepared<{ is_brief: boolean }>(
        `select abs(store.changes_up_to(${ALL_GAMES}, $1) - store.changes_up_to(${ALL_GAMES}, $2)) <= ${FEW_CHANGES} as is_brief`,
        [fromHeight, toHeight],
      )
      const rows = await sql.query<Row>(
        `select * from (
           select *, lead(true, 1, false) over page as is_followed, row_number() over page as number,
             sum(octet_length(key) + coalesce(octet_length("from"), 0) + coalesce(octet_length("to"), 0))
               over (page rows between unbounded preceding and 1 preceding) as bytes_before
           from (
             select e.id as entry, e.game, e.player, e.route, e.key, old.value as "from", new.value as "to"
             from store.entries e ${valueAt('$1')} old on true ${valueAt('$2')} new on true
             where ${matching} and old.value is distinct from new.value
               and ${isBrief ? `e.id = any(array(${CHANGED}))` : `e.id in (${CHANGED})`}
             order by e.id limit $3::integer + 1
           ) d
           window page as (order by entry)
         ) d
         where number <= $3 and coalesce(bytes_before, 0) < ${PAGE_BYTES} order by number`,
        values,
      )
      const place = Number(rows.at(-1)?.entry ?? past?.place ?? 0)
      const entries = rows.map((row) => ({
        ...row,
        game: Number(row.game),
        key: new Blob(row.key),
        from: row.from && new Blob(row.from),
        to: row.to && new Blob(row.to),
      }))
      if (asksForMeaning(info)) {
        await giveReadings(sql, entries, 'from', fromHeight)
        await giveReadings(sql, entries, 'to', toHeight)
      }
      return {
        entries,
        cursor: encodeCursor(genesisHash, { ...block, kind: 'entries', place }),
        hasMore: rows.at(-1)?.is_followed ?? false,
      }
    }
    return past ? readAtCursor(context, past, read) : readAt(context, { height: Math.max(fromHeight, toHeight) }, read)
  }
}
