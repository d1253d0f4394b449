import type { manifests } from 'metasave-indexer/client'
import { Arg, Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import { At, readAt } from '../../../graphql/at'
import { GameIdScalar, JSONScalar } from '../../../graphql/scalars'
import type { Context } from '../../../request/context'
import type { Route } from '../feed/change'
import { manifestAt, manifestProblemAt, readStandIns } from '../manifests'
import { BetterEnum, RouteEnum, ScopeEnum } from './enums'
import { checkFilterSize } from './filter-input'

@ObjectType({ simpleResolvers: true, description: 'What a manifest declares about one key.' })
class DeclaredKey {
  @Field(() => ScopeEnum) scope!: keyof typeof ScopeEnum
  @Field(() => RouteEnum, {
    nullable: true,
    description: 'The route that the declaration applies to. Null means both.',
  })
  route!: Route | null
  @Field(() => String, {
    description: 'The key as text. If it ends in `*`, it stands for all keys that start with the rest.',
  })
  key!: string
  @Field(() => JSONScalar, { description: "The value's type, as the manifest writes it." }) type!: manifests.Type
  @Field(() => String, { nullable: true, description: 'The unit to show beside the value.' }) unit!: string | null
  @Field(() => BetterEnum, {
    nullable: true,
    description:
      'Which scores rank first. If the manifest does not say, it is `HIGHER` for a number and null for other types.',
  })
  better!: keyof typeof BetterEnum | null
  @Field(() => String, { nullable: true }) description!: string | null
}

@ObjectType({ simpleResolvers: true, description: "A game's declaration of its keys and the types of their values." })
class Manifest {
  @Field(() => GameIdScalar) game!: number
  @Field(() => String, { nullable: true, description: "The game's name." }) name!: string | null
  @Field(() => String, { nullable: true }) description!: string | null
  @Field(() => [DeclaredKey]) keys!: DeclaredKey[]
  @Field(() => String, {
    nullable: true,
    description:
      "Why the manifest on the chain is invalid, if it is. The other fields are then empty, or come from the manifest in the server's configuration.",
  })
  problem!: string | null
}

@Resolver()
export class ManifestResolver {
  @Query(() => Manifest, {
    nullable: true,
    description: "Gives a game's manifest, which declares the types of its keys. Null if the game has none.",
  })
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
      "Lists the manifests in the server's configuration. Each applies while the chain has no valid manifest for its game. Only a client that decodes values itself needs them.",
  })
  standInManifests(
    @Ctx() context: Context,
    @Arg('games', () => [GameIdScalar], { nullable: true, description: 'Only the manifests of these games.' })
    games?: number[] | null,
  ): Promise<Manifest[]> {
    checkFilterSize(context, '`games`', games?.length ?? 0)
    return context.database.snapshot((sql) => readStandIns(sql, games ?? null))
  }
}
