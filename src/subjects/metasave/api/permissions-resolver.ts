import { Arg, Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import { At, readAt } from '../../../graphql/at'
import type { Context } from '../../../request/context'
import { AddressScalar, GameIdScalar } from '../../../graphql/scalars'
import type { Access } from '../record'
import { AccessEnum } from './enums'

@ObjectType({ simpleResolvers: true, description: "An account's right to write a game's data." })
class Permission {
  @Field(() => GameIdScalar) game!: number
  @Field(() => AddressScalar) account!: string
  @Field(() => AccessEnum) access!: Access
}

@Resolver()
export class PermissionsResolver {
  @Query(() => [Permission], {
    description: 'Lists which accounts may write to which games, ordered by game and then by account.',
  })
  async permissions(
    @Ctx() context: Context,
    @Arg('game', () => GameIdScalar, { nullable: true, description: "Only this game's permissions." })
    game?: number | null,
    @Arg('account', () => AddressScalar, { nullable: true, description: "Only this account's permissions." })
    account?: Hex | null,
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<Permission[]> {
    const { addresses } = await context.heads.facts()
    return readAt(context, at, (sql, { height }) =>
      sql.query<Permission>(
        `select game::float8, account, access from (
           select distinct on (game, account) * from store.permission_changes
           where height <= $1 and ($2::bigint is null or game = $2) and ($3::text is null or account = $3)
           order by game, account, height desc, position desc
         ) latest
         where access is not null order by latest.game, account`,
        [height, game ?? null, account ? addresses.encode(account) : null],
      ),
    )
  }
}
