import { isDeepStrictEqual } from 'node:util'
import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Args, ArgsType, Ctx, Extensions, Field, Info, Int, ObjectType } from 'type-graphql'
import { Query, Resolver, Root, Subscription } from 'type-graphql'
import type { ArgumentCost } from '../../../../api/execution/cost'
import { LiveQueries } from '../../../../api/schema/live-queries'
import type { Hex } from '../../../../chain/chain'
import { At } from '../../../../graphql/at'
import { DecimalScalar } from '../../../../graphql/decimal'
import { OrderEnum, type Order } from '../../../../graphql/enums'
import { checkPageSize } from '../../../../graphql/page-size'
import { AddressScalar, CursorScalar, GameIdScalar, KeyScalar } from '../../../../graphql/scalars'
import { Unpinned } from '../../../../graphql/unpinned'
import { includedInCursor } from '../../../../heads/cursor'
import type { Context } from '../../../../request/context'
import type { Route } from '../../record'
import { RouteEnum } from '../enums'
import { checkFilterSize } from '../filter-input'
import { asksForMeaning } from '../meaning-resolvers'
import { Entry } from '../types'
import { readRanking, type Ranking, type RankingRequest, type ShownPlace } from './ranking'
import { asksForWithheld, WITHHELD_COUNT } from './withheld-count'

@ObjectType('Place', { simpleResolvers: true, description: "One player's place in a `ranking`." })
class PlaceType implements ShownPlace {
  @Field(() => Int, { description: 'Equal scores share a rank.' }) rank!: number
  @Field(() => AddressScalar) player!: string
  @Field(() => DecimalScalar) score!: string
  @Field(() => [Entry], {
    description: "The player's entries in this game under the keys in `show`, on either route.",
  })
  entries!: Entry[]
}

@ObjectType('Ranking', { simpleResolvers: true, description: 'One page of a `ranking`.' })
class RankingType implements Ranking {
  @Field(() => [PlaceType]) places!: ShownPlace[]
  @Field(() => Int, { description: 'How many players are ranked, over all pages.' }) total!: number
  @Field(() => Int, { description: WITHHELD_COUNT }) withheld!: number
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}

@ArgsType()
class RankingArguments {
  @Field(() => GameIdScalar) game!: number
  @Field(() => KeyScalar) key!: Hex
  @Field(() => RouteEnum, { defaultValue: 'EXTERNAL' }) route!: Route
  @Field(() => OrderEnum, {
    nullable: true,
    description:
      "`DESC` puts the highest score first, and `ASC` the lowest. The default is best first, as the manifest's `better` says.",
  })
  order?: Order | null
  @Field(() => Int, { defaultValue: 10 }) first!: number
  @Field(() => AddressScalar, {
    nullable: true,
    description:
      'Return this player and the nearest others instead of the top. There are no places if the player is not ranked.',
  })
  around?: Hex | null
  @Field(() => [AddressScalar], { nullable: true, description: "Rank only these players, such as a player's friends." })
  among?: Hex[] | null
  @Field(() => [KeyScalar], {
    nullable: true,
    description: 'The keys whose entries each place should carry, such as a display name.',
  })
  show?: Hex[] | null
}

const argumentCost: ArgumentCost = ({ argument, lengthOf, page }) => {
  const after = argument('after')
  // An unpinned page finds its start by passing all places above it. Those of `among` are read in any case.
  const passesAbove = argument('unpinned') && typeof after === 'string' && !argument('among')
  return (passesAbove ? includedInCursor(after) : lengthOf('among')) + page * lengthOf('show')
}

function requestOf(context: Context, given: RankingArguments, info: GraphQLResolveInfo): RankingRequest {
  checkPageSize(context, given.first)
  checkFilterSize(context, '`among` with `show`', (given.among?.length ?? 0) + (given.show?.length ?? 0))
  return { ...given, wantsMeaning: asksForMeaning(info), wantsWithheld: asksForWithheld(info) }
}

/** Without what changes by itself, such as the finality of an entry's block. */
const essenceOf = ({ places }: Ranking) =>
  places.map(({ entries, ...place }) => [
    place,
    entries.map(({ route, key, value, meaning }) => [route, key.hex, value.hex, meaning?.type]),
  ])

const liveRankings = new WeakMap<Context['heads'], LiveQueries>()

/** Those who follow the same places share one read for each commit. One that comes before the first block waits for it. */
async function follow(context: Context, request: RankingRequest): Promise<AsyncIterable<Ranking>> {
  const { database, heads, signal } = context
  if (!heads.head) await heads.when(() => true, signal)
  if (!liveRankings.has(heads)) liveRankings.set(heads, new LiveQueries(database))
  return liveRankings.get(heads)!.follow(
    JSON.stringify(request),
    context.reader,
    (shared) => readRanking(Object.create(context, { database: { value: shared } }), request),
    (a, b) => isDeepStrictEqual(essenceOf(a), essenceOf(b)),
  )
}

@Resolver()
export class RankingResolver {
  @Extensions({ argumentCost })
  @Query(() => RankingType, {
    description:
      'Ranks players by their `number` under one key. Later pages read the same block as the first, and fail with `BLOCK_ORPHANED` if a fork undoes it.',
  })
  async ranking(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Args(() => RankingArguments) given: RankingArguments,
    @Unpinned() unpinned: boolean,
    @Arg('after', () => CursorScalar, {
      nullable: true,
      description:
        'The `cursor` of the previous page. It takes precedence over `around`, and needs the same `game`, `key`, `route`, `order` and `among`.',
    })
    after?: string | null,
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<Ranking> {
    return readRanking(context, { ...requestOf(context, given, info), after, at, unpinned })
  }

  @Extensions({ argumentCost })
  @Subscription(() => RankingType, {
    name: 'ranking',
    description:
      'Sends a ranking at once, and again whenever its places or their entries change. A change of `total` alone sends nothing.',
    subscribe: ({ context, args, info }) => follow(context, requestOf(context, args, info)),
  })
  liveRanking(@Root() ranking: unknown, @Args(() => RankingArguments) _given: RankingArguments): unknown {
    return ranking
  }
}
