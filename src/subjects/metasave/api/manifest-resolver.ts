import type { manifests } from 'metasave-indexer/client'
import { Arg, Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import { At, readAt } from '../../../graphql/at'
import { GameIdScalar, JSONScalar } from '../../../graphql/scalars'
import type { Context } from '../../../request/context'
import type { Route } from '../feed/change'
import { manifestAt, manifestProblemAt, readStandIns } from '../manifests'
import { BetterEnum, RouteEnum, ScopeEnum } from './enums'
import { checkFilterSize } from './filter-input'

@ObjectType({ simpleResolvers: true })
class DeclaredKey {
  @Field(() => ScopeEnum) scope!: keyof typeof ScopeEnum
  @Field(() => RouteEnum, { nullable: true, description: 'Null for both routes.' }) route!: Route | null
  @Field(() => String, { description: 'One that ends in `*` stands for all with that start.' }) key!: string
  @Field(() => JSONScalar, { description: 'As the manifest writes it.' }) type!: manifests.Type
  @Field(() => String, { nullable: true }) unit!: string | null
  @Field(() => BetterEnum, {
    nullable: true,
    description: 'Unless the manifest gives it: HIGHER for a number, or null.',
  })
  better!: keyof typeof BetterEnum | null
  @Field(() => String, { nullable: true }) description!: string | null
}

@ObjectType({ simpleResolvers: true, description: 'What a game says that its keys mean.' })
class Manifest {
  @Field(() => GameIdScalar) game!: number
  @Field(() => String, { nullable: true }) name!: string | null
  @Field(() => String, { nullable: true }) description!: string | null
  @Field(() => [DeclaredKey]) keys!: DeclaredKey[]
  @Field(() => String, {
    nullable: true,
    description:
      "Why the chain's manifest counts as none. The other fields are then empty, or those of the configuration's stand-in.",
  })
  problem!: string | null
}

@Resolver()
export class ManifestResolver {
  @Query(() => Manifest, { nullable: true, description: 'Null where the game has none.' })
  manifest(
    @Ctx() context: Context,
    @Arg('game', () => GameIdScalar) game: number,
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<Manifest | null> {
    return readAt(context, at, async (sql, { height }) => {
      const manifest = await manifestAt(sql, game, height)
      const problem = await manifestProblemAt(sql, game, height)
      if (!manifest && problem === null) return null
      return { game, name: null, description: null, keys: [], ...manifest, problem }
    })
  }

  @Query(() => [Manifest], {
    description:
      "The configuration's manifests. Each holds at the blocks where the chain has no valid one for its game. " +
      'For a client that follows `$manifest` and reads values itself.',
  })
  standInManifests(
    @Ctx() context: Context,
    @Arg('games', () => [GameIdScalar], { nullable: true }) games?: number[] | null,
  ): Promise<Manifest[]> {
    checkFilterSize(context, '`games`', games?.length ?? 0)
    return context.database.snapshot((sql) => readStandIns(sql, games ?? null))
  }
}
