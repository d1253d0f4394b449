import { Kind, type GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Info, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import type { Route } from '../feed/change'
import { At, plainHeightOf, readAt } from '../../../graphql/at'
import type { Context } from '../../../request/context'
import { AddressScalar, GameIdScalar, KeyScalar } from '../../../graphql/scalars'
import { RouteEnum } from './enums'
import { checkFilterSize } from './filter-input'
import { asksForMeaning } from './meaning-resolvers'
import { readSave, readSaveInBatch, type SaveQuery } from './save-reader'
import { Entry } from './types'

const BARE_FIELDS = new Set(['game', 'player', 'route', 'key', 'value', 'data', 'number', '__typename'])

const asksForBare = ({ fieldNodes }: GraphQLResolveInfo) =>
  fieldNodes.every((node) =>
    node.selectionSet!.selections.every((field) => field.kind === Kind.FIELD && BARE_FIELDS.has(field.name.value)),
  )

async function read(
  context: Context,
  info: GraphQLResolveInfo,
  query: SaveQuery,
  at: At | null | undefined,
): Promise<Entry[]> {
  checkFilterSize(context, '`keys`', query.keys?.length ?? 0)
  query.isBare = asksForBare(info)
  query.wantsMeaning = asksForMeaning(info)
  query.height = plainHeightOf(at)
  const save = !at || query.height !== undefined ? await readSaveInBatch(context, query) : null
  return save ?? readAt(context, at, (sql, block) => readSave(context, sql, { ...query, height: block.height }))
}

@Resolver()
export class SaveResolver {
  @Query(() => [Entry], { description: "A game's world data, by route and then by key bytes." })
  async world(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('game', () => GameIdScalar) game: number,
    @Arg('route', () => RouteEnum, { nullable: true }) route?: Route | null,
    @Arg('keys', () => [KeyScalar], { nullable: true }) keys?: Hex[] | null,
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<Entry[]> {
    // An index with no block must say so, not that the world is empty.
    await context.heads.facts()
    return read(context, info, { player: null, game, route, keys }, at)
  }

  @Query(() => [Entry], { description: "A player's data in one game, or in all." })
  async player(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('address', () => AddressScalar) address: Hex,
    @Arg('game', () => GameIdScalar, { nullable: true }) game?: number | null,
    @Arg('route', () => RouteEnum, { nullable: true }) route?: Route | null,
    @Arg('keys', () => [KeyScalar], { nullable: true }) keys?: Hex[] | null,
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<Entry[]> {
    const { addresses } = await context.heads.facts()
    return read(context, info, { player: addresses.encode(address), game, route, keys }, at)
  }
}
