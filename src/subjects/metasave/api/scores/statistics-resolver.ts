import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, Float, Info, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../../chain/chain'
import { At, readAt } from '../../../../graphql/at'
import { DecimalScalar } from '../../../../graphql/decimal'
import { checkPageSize } from '../../../../graphql/page-size'
import { GameIdScalar, KeyScalar } from '../../../../graphql/scalars'
import type { Context } from '../../../../request/context'
import type { Route } from '../../record'
import { RouteEnum } from '../enums'
import { openBoard } from './board'
import { NO_STATISTICS, readStatistics, type Bucket, type Statistics } from './statistics'
import { asksForWithheld, countWithheld, WITHHELD_COUNT } from './withheld-count'

@ObjectType('Bucket', {
  simpleResolvers: true,
  description:
    'One bar of a histogram. It counts the numbers from `from` up to `to`. Only the last bucket includes its `to`.',
})
class BucketType implements Bucket {
  @Field(() => DecimalScalar) from!: string
  @Field(() => DecimalScalar) to!: string
  @Field(() => Int) count!: number
}

@ObjectType('Statistics', {
  simpleResolvers: true,
  description:
    "A summary of the players' numbers under one key. All figures but `mean` are exact. They are null if `count` is 0.",
})
class StatisticsType implements Statistics {
  @Field(() => Int, { description: 'How many players have a number under the key.' }) count!: number
  @Field(() => Int, { description: WITHHELD_COUNT }) withheld?: number
  @Field(() => DecimalScalar, { nullable: true }) min!: string | null
  @Field(() => DecimalScalar, { nullable: true }) max!: string | null
  @Field(() => DecimalScalar, { nullable: true }) sum!: string | null
  @Field(() => Float, { nullable: true }) mean!: number | null
  @Field(() => DecimalScalar, {
    nullable: true,
    description: 'For an even count, it is halfway between the middle two.',
  })
  median!: string | null
  @Field(() => [BucketType], {
    description:
      'Buckets of equal width from `min` to `max`, or one bucket if those are equal. A border is rounded down 12 decimal places past those of `min` and `max`.',
  })
  histogram!: Bucket[]
}

@Resolver()
export class StatisticsResolver {
  @Query(() => StatisticsType, {
    description: "Summarizes all players' `number` under one key: count, range, sum, mean, median and a histogram.",
  })
  async statistics(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('game', () => GameIdScalar) game: number,
    @Arg('key', () => KeyScalar) key: Hex,
    @Arg('route', () => RouteEnum, { defaultValue: 'EXTERNAL' }) route: Route,
    @Arg('buckets', () => Int, { defaultValue: 10, description: 'How many buckets the histogram has.' })
    buckets: number,
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<StatisticsType> {
    checkPageSize(context, buckets, 'buckets')
    return readAt(context, at, async (sql, block, head) => {
      const { board } = await openBoard(sql, { game, route, key }, block.height, head.best.height)
      if (!board) return { ...NO_STATISTICS, withheld: 0 }
      const withheld = asksForWithheld(info) ? await countWithheld(sql, board, block.height) : undefined
      return { ...(await readStatistics(sql, board, buckets)), withheld }
    })
  }
}
