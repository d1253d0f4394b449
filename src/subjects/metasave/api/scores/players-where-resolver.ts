import { Arg, Ctx, Extensions, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { ROOT_FIELD_COST, type ArgumentCost } from '../../../../api/execution/cost'
import { UserError } from '../../../../errors'
import { At, readAt, readAtCursor } from '../../../../graphql/at'
import { checkPageSize } from '../../../../graphql/page-size'
import { AddressScalar, CursorScalar } from '../../../../graphql/scalars'
import type { BlockRef, Head } from '../../../../heads/blocks'
import { decodeCursor, encodeCursor, notACursor } from '../../../../heads/cursor'
import type { Context } from '../../../../request/context'
import type { Sql } from '../../../../store/sql'
import { Condition, validateCondition } from '../condition'
import { checkFilterSize } from '../filter-input'
import { findPlayers } from './players-where'

@ObjectType({ simpleResolvers: true, description: 'One page of `playersWhere`.' })
class PlayerPage {
  @Field(() => [AddressScalar]) players!: string[]
  @Field(() => Int, { description: 'How many players meet the conditions, over all pages.' }) total!: number
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}

const argumentCost: ArgumentCost = ({ lengthOf, page }) => ROOT_FIELD_COST * lengthOf('conditions') + page

async function playerOfEntry(sql: Sql, entry: number): Promise<string> {
  const [row] = await sql.prepared<{ player: string | null }>('select player from store.entries where id = $1', [entry])
  if (!row?.player) throw notACursor()
  return row.player
}

@Resolver()
export class PlayersWhereResolver {
  @Extensions({ argumentCost })
  @Query(() => PlayerPage, {
    description:
      'Lists the players who meet all of some conditions, ordered by address. Later pages read the same block as the first, and fail with `BLOCK_ORPHANED` if a fork undoes it.',
  })
  async playersWhere(
    @Ctx() context: Context,
    @Arg('conditions', () => [Condition], {
      description: "At least one must be about a player's entry, with a comparison other than `ABSENT`.",
    })
    conditions: Condition[],
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('after', () => CursorScalar, { nullable: true }) after?: string | null,
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<PlayerPage> {
    checkPageSize(context, first)
    checkFilterSize(context, '`conditions`', conditions.length)
    conditions.forEach(validateCondition)
    if (!conditions.some(({ scope, is }) => scope === 'PLAYER' && is !== 'ABSENT')) {
      throw new UserError(
        'BAD_INPUT',
        "These conditions do not tell a player from any other account. Add one on a player's entry that is not ABSENT.",
      )
    }
    const { genesisHash } = await context.heads.facts()
    const from = after == null ? null : decodeCursor(genesisHash, after, 'playersWhere')

    const read = async (sql: Sql, block: BlockRef, head: Head): Promise<PlayerPage> => {
      const { total, page } = await findPlayers(context, sql, {
        conditions,
        height: block.height,
        bestHeight: head.best.height,
        after: from ? await playerOfEntry(sql, from.place) : '',
        count: first + 1,
      })
      const shown = page.slice(0, first)
      const place = shown.at(-1)?.id ?? from?.place
      return {
        players: shown.map(({ player }) => player),
        total,
        cursor: place === undefined ? null : encodeCursor(genesisHash, { ...block, kind: 'playersWhere', place }),
        hasMore: page.length > first,
      }
    }
    return from ? readAtCursor(context, from, read) : readAt(context, at, read)
  }
}
