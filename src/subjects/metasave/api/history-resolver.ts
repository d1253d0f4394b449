import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, Info, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { UserError } from '../../../errors'
import type { BlockRef, Head } from '../../../heads/blocks'
import { readChanges, type Place } from '../feed/change-queries'
import { giveMeaning } from '../feed/meaning'
import { decodeCursor, encodeCursor, WHOLE_BLOCK } from '../../../heads/cursor'
import { checkChangesBetween } from '../../../heads/gaps'
import { checkKept } from '../../../heads/history'
import { checkHeight, readAt, readAtCursor } from '../../../graphql/at'
import type { Context } from '../../../request/context'
import { OrderEnum, type Order } from '../../../graphql/enums'
import { checkPageSize } from '../../../graphql/page-size'
import { CursorScalar } from '../../../graphql/scalars'
import { Unpinned } from '../../../graphql/unpinned'
import type { Sql } from '../../../store/sql'
import { FilterInput, filterOf } from './filter-input'
import { asksForMeaning } from './meaning-resolvers'
import { ChangeType } from './types'

@ObjectType({ simpleResolvers: true, description: 'One page of `history` or `enactedChanges`.' })
export class ChangePage {
  @Field(() => [ChangeType]) changes!: ChangeType[]
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}

@Resolver()
export class HistoryResolver {
  @Query(() => ChangePage, {
    description:
      'Lists past changes to entries, a page at a time. A cursor whose block a fork has undone fails with `BLOCK_ORPHANED`.',
  })
  async history(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('filter', () => FilterInput, { nullable: true }) input: FilterInput | null | undefined,
    @Arg('fromHeight', () => Int, { nullable: true }) fromHeight: number | null | undefined,
    @Arg('toHeight', () => Int, { nullable: true }) toHeight: number | null | undefined,
    @Arg('order', () => OrderEnum, { defaultValue: 'ASC' }) order: Order,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Unpinned() unpinned: boolean,
    @Arg('after', () => CursorScalar, { nullable: true }) after?: string | null,
  ): Promise<ChangePage> {
    checkPageSize(context, first)
    checkHeight('fromHeight', fromHeight)
    checkHeight('toHeight', toHeight)
    const filter = await filterOf(context, input)
    const { genesisHash } = await context.heads.facts()
    const past = after == null ? null : decodeCursor(genesisHash, after, 'history')

    const read = async (sql: Sql, _: BlockRef, head: Head): Promise<ChangePage> => {
      checkKept(head, fromHeight, toHeight)
      if (toHeight != null && toHeight < head.firstHeight)
        throw new UserError('BLOCK_NOT_INDEXED', `There is no history below block ${head.firstHeight}.`)
      checkChangesBetween(head.gaps, fromHeight, toHeight)
      let from: Place = [Math.max(fromHeight ?? 0, head.firstHeight), 0]
      let to: Place = [toHeight ?? head.best.height, WHOLE_BLOCK]
      if (past && order === 'ASC' && past.height >= from[0]) from = [past.height, Math.min(past.place + 1, WHOLE_BLOCK)]
      if (past && order === 'DESC' && past.height <= to[0]) to = [past.height, past.place - 1]

      const request = { filter, limit: first, finalizedHeight: head.finalized.height }
      const { changes, hasMore } = await readChanges(sql, request, from, to, order)
      if (asksForMeaning(info)) await giveMeaning(sql, changes, ({ block }) => block.height)
      const last = changes.at(-1)
      const cursor = last ? encodeCursor(genesisHash, { ...last.block, kind: 'history', place: last.position }) : after
      return { changes, cursor: cursor ?? null, hasMore }
    }
    return past && !unpinned ? readAtCursor(context, past, read) : readAt(context, null, read)
  }
}
