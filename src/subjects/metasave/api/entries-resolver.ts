import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, Info, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { BlockRef, Head } from '../../../heads/blocks'
import { readEntries } from '../feed/change-queries'
import { giveMeaning } from '../feed/meaning'
import { decodeCursor, encodeCursor, WHOLE_BLOCK } from '../../../heads/cursor'
import { At, readAt, readAtCursor } from '../../../graphql/at'
import { BlockRefType } from '../../../graphql/block-ref'
import type { Context } from '../../../request/context'
import { checkPageSize } from '../../../graphql/page-size'
import { CursorScalar } from '../../../graphql/scalars'
import { Unpinned } from '../../../graphql/unpinned'
import type { Sql } from '../../../store/sql'
import { FilterInput, filterOf } from './filter-input'
import { asksForMeaning } from './meaning-resolvers'
import { Entry } from './types'

@ObjectType({ simpleResolvers: true, description: 'One page of `entries`.' })
class EntryPage {
  @Field(() => [Entry]) entries!: Entry[]
  @Field(() => BlockRefType, { description: 'The block that was read.' }) block!: BlockRef
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}

@Resolver()
export class EntriesResolver {
  @Query(() => EntryPage, {
    description:
      'Lists the entries that match a filter, a page at a time. Later pages read the same block as the first, and fail with `BLOCK_ORPHANED` if a fork undoes it.',
  })
  async entries(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('filter', () => FilterInput, { nullable: true }) input: FilterInput | null | undefined,
    @Arg('at', () => At, { nullable: true }) at: At | null | undefined,
    @Arg('first', () => Int, { defaultValue: 1000 }) first: number,
    @Unpinned() unpinned: boolean,
    @Arg('after', () => CursorScalar, { nullable: true }) after?: string | null,
  ): Promise<EntryPage> {
    checkPageSize(context, first)
    const filter = await filterOf(context, input)
    const { genesisHash } = await context.heads.facts()
    const from = after == null ? null : decodeCursor(genesisHash, after, 'entries')

    const read = async (sql: Sql, block: BlockRef, head: Head): Promise<EntryPage> => {
      const request = { filter, limit: first, finalizedHeight: head.finalized.height }
      const { changes, hasMore } = await readEntries(sql, request, [block.height, WHOLE_BLOCK], from?.place ?? 0)
      if (asksForMeaning(info)) await giveMeaning(sql, changes, () => block.height)
      const place = changes.at(-1)?.entry ?? from?.place ?? 0
      return {
        entries: changes.map((change) => ({ ...change, value: change.value!, updatedAt: change.block })),
        block,
        cursor: encodeCursor(genesisHash, { ...block, kind: 'entries', place }),
        hasMore,
      }
    }
    return from && !unpinned ? readAtCursor(context, from, read) : readAt(context, at, read)
  }
}
