import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, ID, Info, Int, Query, Resolver } from 'type-graphql'
import { UserError } from '../../../errors'
import { readAt, readAtCursor } from '../../../graphql/at'
import { checkPageSize } from '../../../graphql/page-size'
import { CursorScalar } from '../../../graphql/scalars'
import type { BlockRef, Head } from '../../../heads/blocks'
import { decodeCursor, encodeCursor } from '../../../heads/cursor'
import { checkKept } from '../../../heads/history'
import type { Context } from '../../../request/context'
import type { Sql } from '../../../store/sql'
import { ChangePage } from '../../metasave/api/history-resolver'
import { asksForMeaning } from '../../metasave/api/meaning-resolvers'
import { readDispatchedChanges, type EventSpan } from '../../metasave/feed/change-queries'
import { giveMeaning } from '../../metasave/feed/meaning'
import { requireRunsSeen, requireVoted } from './require-voted'

@Resolver()
export class EnactedChangesResolver {
  @Query(() => ChangePage, {
    description:
      'Lists the changes to entries that the call of a referendum or a motion made, in order. Give either `referendum` or `motion`.',
  })
  async enactedChanges(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('referendum', () => ID, { nullable: true }) referendum: string | null | undefined,
    @Arg('motion', () => ID, { nullable: true, description: "The motion's id, such as `Council-3`." })
    motion: string | null | undefined,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('after', () => CursorScalar, { nullable: true }) after?: string | null,
  ): Promise<ChangePage> {
    checkPageSize(context, first)
    if ((referendum == null) === (motion == null))
      throw new UserError('BAD_INPUT', 'Give either `referendum` or `motion`.')
    const [kind, id] = referendum == null ? (['motion', motion!] as const) : (['referendum', referendum] as const)
    const { genesisHash } = await context.heads.facts()
    const past = after == null ? null : decodeCursor(genesisHash, after, 'history')

    const read = async (sql: Sql, _: BlockRef, head: Head): Promise<ChangePage> => {
      await requireVoted(sql, kind, id)
      await requireRunsSeen(sql, kind, id)
      const spans = await sql.prepared<EventSpan>(
        `select height, first_event as "firstEvent", event from public.enactment where ${kind}_id = $1`,
        [id],
      )
      checkKept(head, ...spans.map(({ height }) => height))
      const request = { filter: {}, limit: first, finalizedHeight: head.finalized.height }
      const page = await readDispatchedChanges(sql, request, spans, past ? [past.height, past.place] : [-1, 0])
      if (asksForMeaning(info)) await giveMeaning(sql, page.changes, ({ block }) => block.height)
      const last = page.changes.at(-1)
      const cursor = last ? encodeCursor(genesisHash, { ...last.block, kind: 'history', place: last.position }) : after
      return { ...page, cursor: cursor ?? null }
    }
    return past ? readAtCursor(context, past, read) : readAt(context, null, read)
  }
}
