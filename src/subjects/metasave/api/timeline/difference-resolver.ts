import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, FieldResolver, Info, Int, ObjectType, Query, Resolver, Root } from 'type-graphql'
import type { Metered } from '../../../../api/execution/meter'
import { Blob } from '../../feed/blob'
import type { BlockRef, Head } from '../../../../heads/blocks'
import type { Route } from '../../feed/change'
import { decodeCursor, encodeCursor } from '../../../../heads/cursor'
import { checkOutsideGaps } from '../../../../heads/gaps'
import { checkKept } from '../../../../heads/history'
import { giveMeaning, type Meaningful } from '../../feed/meaning'
import { readAt, readAtCursor, resolveAt } from '../../../../graphql/at'
import type { Context } from '../../../../request/context'
import { checkPageSize } from '../../../../graphql/page-size'
import { AddressScalar, CursorScalar, GameIdScalar } from '../../../../graphql/scalars'
import { Unpinned } from '../../../../graphql/unpinned'
import type { Sql } from '../../../../store/sql'
import { RouteEnum } from '../enums'
import { FilterInput, filterOf } from '../filter-input'
import { asksForMeaning } from '../meaning-resolvers'
import { readingOf, ReadingType, type Reading } from '../reading'
import { BlobType } from '../types'
import { Contrast, CONTRAST_FIELD, contrastOf } from './contrast'
import { readDifferingEntries } from './differing-entries'

@ObjectType({ simpleResolvers: true, description: 'An entry whose value differs between two blocks.' })
class EntryDifference {
  @Field(() => GameIdScalar) game!: number
  @Field(() => AddressScalar, { nullable: true, description: 'Null for world data.' }) player!: string | null
  @Field(() => RouteEnum) route!: Route
  @Field(() => BlobType) key!: Blob
  @Field(() => BlobType, { nullable: true, description: 'The value at `fromHeight`. Null if there was no entry.' })
  from!: Blob | null
  @Field(() => BlobType, { nullable: true, description: 'The value at `toHeight`. Null if there was no entry.' })
  to!: Blob | null
  @Field(() => ReadingType, { nullable: true, description: '`from`, as the manifest at `fromHeight` describes it.' })
  fromReading?: Reading | null
  @Field(() => ReadingType, { nullable: true, description: '`to`, as the manifest at `toHeight` describes it.' })
  toReading?: Reading | null
}

/** Not a class, of which type-graphql would make an instance. */
type Sides = Pick<EntryDifference, 'from' | 'fromReading' | 'to' | 'toReading'>

@ObjectType({ simpleResolvers: true, description: 'One page of `difference`.' })
class DifferencePage {
  @Field(() => [EntryDifference]) entries!: EntryDifference[]
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}

async function giveReadings(sql: Sql, entries: EntryDifference[], side: 'from' | 'to', height: number): Promise<void> {
  const places = entries.map((entry): Meaningful => ({ ...entry }))
  await giveMeaning(sql, places, () => height)
  for (const [index, entry] of entries.entries())
    entry[`${side}Reading`] = readingOf(places[index].meaning!, entry[side])
}

@Resolver(() => EntryDifference)
export class DifferenceResolver {
  @FieldResolver(() => Contrast, CONTRAST_FIELD)
  contrast(@Root() { from, fromReading, to, toReading }: Sides, @Ctx() context: Metered): Contrast | null {
    return contrastOf(context, { value: from, reading: fromReading }, { value: to, reading: toReading })
  }

  @Query(() => DifferencePage, {
    description:
      'Lists the entries whose values differ between two blocks. An entry whose value is withheld is listed if it was written between them.',
  })
  async difference(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('filter', () => FilterInput, { nullable: true }) input: FilterInput | null | undefined,
    @Arg('fromHeight', () => Int, { description: 'The block that `from` is read at.' }) fromHeight: number,
    @Arg('toHeight', () => Int, { description: 'The block that `to` is read at. It may be lower than `fromHeight`.' })
    toHeight: number,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Unpinned() unpinned: boolean,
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
      const afterEntry = past?.place ?? 0
      const rows = await readDifferingEntries(sql, { filter, fromHeight, toHeight, afterEntry, limit: first })
      const place = Number(rows.at(-1)?.entry ?? afterEntry)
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
    return past && !unpinned
      ? readAtCursor(context, past, read)
      : readAt(context, { height: Math.max(fromHeight, toHeight) }, read)
  }
}
