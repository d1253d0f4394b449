import { Arg, Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../../chain/chain'
import { At, readAt } from '../../../../graphql/at'
import type { Context } from '../../../../request/context'
import { checkPageSize } from '../../../../graphql/page-size'
import { AddressScalar, GameIdScalar } from '../../../../graphql/scalars'
import type { Sql } from '../../../../store/sql'

@ObjectType({ simpleResolvers: true, description: 'One player in `players`.' })
class PlayerSummary {
  @Field(() => AddressScalar) player!: string
  @Field(() => Int, { description: 'How many entries the player has in the game.' }) entryCount!: number
  @Field(() => Int, { description: 'The last block that wrote one of those entries.' }) updatedHeight!: number
}

/** So many of a game's entries are read for what it costs to ask whether one account plays it. */
const ENTRIES_FOR_AN_ACCOUNT = 20

/** Whether it is quicker to sort all the game's players than to go through all accounts in order until a page is full. */
async function isFewOfAll(sql: Sql, game: number, height: number, first: number): Promise<boolean> {
  const [totals] = await sql.prepared<Record<'entries' | 'players' | 'accounts', number>>(
    `select entries::float8, players::float8, (select max(id) from store.accounts) as accounts from (
       (select * from store.game_totals where game = $1 and height >= $2 order by height limit 1)
       union all (select * from store.game_totals where game = $1 order by height desc limit 1)
     ) totals order by height limit 1`,
    [game, height],
  )
  if (!totals?.players) return true
  const { entries, players, accounts } = totals
  return entries / ENTRIES_FOR_AN_ACCOUNT + players < accounts * Math.min(1, first / players)
}

@Resolver()
export class PlayersResolver {
  @Query(() => [PlayerSummary], {
    description: 'Lists the players who have data in a game, ordered by address.',
  })
  async players(
    @Ctx() context: Context,
    @Arg('game', () => GameIdScalar) game: number,
    @Arg('at', () => At, { nullable: true }) at: At | null | undefined,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('after', () => AddressScalar, { nullable: true, description: 'The last address of the previous page.' })
    after?: Hex | null,
  ): Promise<PlayerSummary[]> {
    checkPageSize(context, first)
    const { addresses } = await context.heads.facts()
    return readAt(context, at, async (sql, { height }) => {
      const accounts = (await isFewOfAll(sql, game, height, first))
        ? `(select a.* from (select distinct player_id from store.entry_rows where game = $1 and height <= $2) e
           cross join lateral (select * from store.accounts where id = player_id limit 1) a order by text)`
        : 'store.accounts'
      return sql.query<PlayerSummary>(
        `select a.text as player, held.* from ${accounts} a
         cross join lateral (
           select count(*)::integer as "entryCount", max(c.height) as "updatedHeight" from store.entry_rows e
           cross join lateral (
             select height, has_value from store.changes
             where entry = e.id and height <= $2 order by height desc, position desc limit 1
           ) c
           where e.player_id = a.id and e.game = $1 and e.height <= $2 and c.has_value
         ) held
         where a.text > $3 and "entryCount" > 0 order by a.text limit $4`,
        [game, height, after ? addresses.encode(after) : '', first],
      )
    })
  }
}
