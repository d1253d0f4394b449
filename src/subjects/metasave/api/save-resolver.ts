import { Kind, type GraphQLResolveInfo } from 'graphql'
import { Args, ArgsType, Ctx, Extensions, Field, Info, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import type { HeadWatch } from '../../../heads/head-watch'
import type { Route } from '../feed/change'
import { At, plainHeightOf, readAt } from '../../../graphql/at'
import type { Context } from '../../../request/context'
import { AddressScalar, GameIdScalar, KeyScalar } from '../../../graphql/scalars'
import { RouteEnum } from './enums'
import { checkFilterSize } from './filter-input'
import { asksForMeaning } from './meaning-resolvers'
import { SaveBatches } from './save-batches'
import { readSave, type SaveQuery } from './save-reader'
import { Entry } from './types'

const BARE_FIELDS = new Set(['game', 'player', 'route', 'key', 'value', 'data', 'number', '__typename'])

const asksForBare = ({ fieldNodes }: GraphQLResolveInfo) =>
  fieldNodes.every((node) =>
    node.selectionSet!.selections.every((field) => field.kind === Kind.FIELD && BARE_FIELDS.has(field.name.value)),
  )

@ArgsType()
class WorldArguments {
  @Field(() => GameIdScalar) game!: number
  @Field(() => RouteEnum, {
    nullable: true,
    description: 'Only the entries on this route. The default is both routes.',
  })
  route?: Route | null
  @Field(() => [KeyScalar], { nullable: true }) keys?: Hex[] | null
  @Field(() => At, { nullable: true }) at?: At | null
}

@ArgsType()
class PlayerArguments {
  @Field(() => AddressScalar, { description: 'The player.' }) address!: Hex
  @Field(() => GameIdScalar, {
    nullable: true,
    description: 'Only the entries in this game. The default is all games.',
  })
  game?: number | null
  @Field(() => RouteEnum, {
    nullable: true,
    description: 'Only the entries on this route. The default is both routes.',
  })
  route?: Route | null
  @Field(() => [KeyScalar], { nullable: true }) keys?: Hex[] | null
  @Field(() => At, { nullable: true }) at?: At | null
}

/** Each server has one watch of the head, and so one set of batches. */
const batches = new WeakMap<HeadWatch, SaveBatches>()

function batchesOf(context: Context): SaveBatches {
  if (!batches.has(context.heads)) batches.set(context.heads, new SaveBatches(context))
  return batches.get(context.heads)!
}

/** With no address, the world's. */
async function resolveSave(
  _root: unknown,
  { address, game, route, keys, at }: Partial<PlayerArguments>,
  context: Context,
  info: GraphQLResolveInfo,
): Promise<Entry[]> {
  // An index with no block must say so, not that the save is empty.
  const { addresses } = context.heads.factsAtHand ?? (await context.heads.facts())
  checkFilterSize(context, '`keys`', keys?.length ?? 0)
  const query: SaveQuery = {
    player: address ? addresses.encode(address) : null,
    game,
    route,
    keys,
    height: plainHeightOf(at),
    isBare: asksForBare(info),
    wantsMeaning: asksForMeaning(info),
  }
  const save = !at || query.height !== undefined ? await batchesOf(context).read(query) : null
  return save ?? readAt(context, at, (sql, block) => readSave(context, sql, { ...query, height: block.height }))
}

@Resolver()
export class SaveResolver {
  @Extensions({ resolveDirectly: resolveSave })
  @Query(() => [Entry], {
    description: "Loads a game's world data, ordered by route and then by the bytes of the key.",
  })
  world(
    @Args(() => WorldArguments) given: WorldArguments,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Entry[]> {
    return resolveSave(undefined, given, context, info)
  }

  @Extensions({ resolveDirectly: resolveSave })
  @Query(() => [Entry], { description: "Loads a player's entries, in one game or in all games." })
  player(
    @Args(() => PlayerArguments) given: PlayerArguments,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Entry[]> {
    return resolveSave(undefined, given, context, info)
  }
}
