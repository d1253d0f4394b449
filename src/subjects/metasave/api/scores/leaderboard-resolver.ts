import { Arg, Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../../chain/chain'
import type { Route } from '../../feed/change'
import { At, plainHeightOf, readAt } from '../../../../graphql/at'
import type { Context } from '../../../../request/context'
import { OrderEnum, type Order } from '../../../../graphql/enums'
import { checkPageSize } from '../../../../graphql/page-size'
import { AddressScalar, GameIdScalar, KeyScalar } from '../../../../graphql/scalars'
import type { Sql } from '../../../../store/sql'
import { keyIdOf } from '../../key-id'
import { RouteEnum } from '../enums'
import { openContest } from './places'

@ObjectType('Rank', { simpleResolvers: true, description: "One player's place in a `leaderboard`." })
class Rank {
  @Field(() => Int, { description: 'Equal scores share a rank.' }) rank!: number
  @Field(() => AddressScalar) player!: string
  @Field(() => Int) score!: number
}

@Resolver()
export class LeaderboardResolver {
  @Query(() => [Rank], {
    description:
      "Ranks the players who hold exactly four bytes under a key, read as a signed little-endian integer. `ranking` does the same by the type in the game's manifest.",
  })
  async leaderboard(
    @Ctx() context: Context,
    @Arg('game', () => GameIdScalar) game: number,
    @Arg('key', () => KeyScalar) key: Hex,
    @Arg('route', () => RouteEnum, { defaultValue: 'EXTERNAL' }) route: Route,
    @Arg('order', () => OrderEnum, {
      defaultValue: 'DESC',
      description: '`DESC` puts the highest score first, and `ASC` the lowest.',
    })
    order: Order,
    @Arg('first', () => Int, { defaultValue: 10 }) first: number,
    @Arg('around', () => AddressScalar, {
      nullable: true,
      description:
        'Return this player and the nearest others instead of the top. The list is empty if the player has no score.',
    })
    around?: Hex | null,
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<Rank[]> {
    checkPageSize(context, first)
    const { addresses } = await context.heads.facts()
    const keyId = keyIdOf(game, true, route, key)
    const read = async (sql: Sql, height: number | null): Promise<Rank[]> => {
      const contest = openContest(sql, { keyId, type: 'i32', height }, order)
      const places = await (around ? contest.around(first, addresses.encode(around)) : contest.page(first))
      return places.map(({ rank, player, score }) => ({ rank, player, score: Number(score) }))
    }
    if (!at && !around) return read(context.database, null)
    // Outside a snapshot, pruning could pass the height between two statements.
    const past = around || context.heads.head?.prunedFrom != null ? undefined : plainHeightOf(at)
    const top = past === undefined ? [] : await read(context.database, past)
    // An empty board may mean a height that is not indexed, which is an error.
    if (top.length > 0) return top
    return readAt(context, at, (sql, { height }, head) => read(sql, height === head.best.height ? null : height))
  }
}
