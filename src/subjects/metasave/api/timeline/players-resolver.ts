import { Arg, Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../../chain/chain'
import { At, readAt } from '../../../../graphql/at'
import type { Context } from '../../../../request/context'
import { checkPageSize } from '../../../../graphql/page-size'
import { AddressScalar, GameIdScalar } from '../../../../graphql/scalars'

@ObjectType({ simpleResolvers: true })
class PlayerSummary {
  @Field(() => AddressScalar) player!: string
  @Field(() => Int) entryCount!: number
  @Field(() => Int, { description: 'The last block that wrote one of those entries.' }) updatedHeight!: number
}

@Resolver()
export class PlayersResolver {
  @Query(() => [PlayerSummary], {
    description: 'The players who have data in a game, by address. For the next page, give the last one as `after`.',
  })
  async players(
    @Ctx() context: Context,
    @Arg('game', () => GameIdScalar) game: number,
    @Arg('at', () => At, { nullable: true }) at: At | null | undefined,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('after', () => AddressScalar, { nullable: true }) after?: Hex | null,
  ): Promise<PlayerSummary[]> {
    checkPageSize(context, first)
    const { addresses } = await context.heads.facts()
    return readAt(context, at, (sql, block) =>
      sql.query<PlayerSummary>(
        `select a.text as player, count(*)::integer as "entryCount", max(c.height) as "updatedHeight"
         from store.accounts a
         join store.entry_rows e on e.player_id = a.id
         cross join lateral (
           select height, has_value from store.changes
           where entry = e.id and height <= $2 order by height desc, position desc limit 1
         ) c
         where a.text > $3 and e.game = $1 and e.height <= $2 and c.has_value
         group by a.text order by a.text limit $4`,
        [game, block.height, after ? addresses.encode(after) : '', first],
      ),
    )
  }
}
