import { Arg, Ctx, Field, Float, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import { checkPageSize } from '../../../graphql/page-size'
import { AddressScalar, BigIntScalar } from '../../../graphql/scalars'
import { requireSubject } from '../../../heads/subjects'
import type { Context } from '../../../request/context'

@ObjectType({
  simpleResolvers: true,
  description: "One staker's stake and earnings in one era, summed over the validators that it backed.",
})
class StakerEra {
  @Field(() => Int)
  era!: number
  @Field(() => BigIntScalar)
  stake!: string
  @Field(() => BigIntScalar, {
    nullable: true,
    description: "The staker's reward, claimed or not. Null until the era ends.",
  })
  earned!: string | null
  @Field(() => Float, { nullable: true, description: '`earned` divided by `stake`.' })
  yield!: number | null
  @Field(() => Float, {
    nullable: true,
    description:
      "`yield` scaled to 365 days, without compounding. Null if the time of the era's start or end is unknown.",
  })
  yearlyYield!: number | null
}

/** A sum that is null where any of its parts is. */
const wholeSum = (column: string) => `case when count(${column}) = count(*) then coalesce(sum(${column}), 0) end`

// `offset 0` has each share worked out once.
const ERAS = `
  with recursive staked (era, place) as (
    select max(era), 1 from store.exposures where staker = $1 and era < $2
    union all
    select (select max(era) from store.exposures x where staker = $1 and x.era < staked.era), place + 1
    from staked where era is not null and place < $3
  )
  select era, stake::text, earned::text, yield, yield * (
    select 365 * 86400 / nullif(extract(epoch from end_time - start_time), 0) from public.era e where e.id = staked.era::text
  )::float8 as "yearlyYield"
  from staked,
    lateral (
      select sum(amount) as stake, ${wholeSum('earned')} as earned
      from (select amount, earned from public.exposure x where staker = $1 and x.era = staked.era offset 0) shares
    ) sums,
    lateral (select (earned / nullif(stake, 0))::float8 as yield) rate
  where era is not null order by era desc`

// Anyone may have earned in an era whose election could not be read.
const CLAIMABLE = `
  select (${wholeSum('unclaimed')})::text as amount
  from public.era e,
    lateral (
      (select unclaimed from public.exposure x where staker = $1 and x.era = e.index offset 0)
      union all select null where e.validator_count is null
    ) shares
  where not e.expired and (e.end_height is not null or e.total_points is not null)`

const AFTER_ALL_ERAS = 2 ** 31 - 1

@Resolver()
export class EarningsResolver {
  @Query(() => [StakerEra], {
    description: "Lists a staker's stake and earnings for each era in which it backed a validator, newest first.",
  })
  async stakerEras(
    @Ctx() context: Context,
    @Arg('staker', () => AddressScalar) staker: Hex,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('beforeEra', () => Int, {
      nullable: true,
      description: 'Only earlier eras than this one. For the next page, pass the last era of the previous page.',
    })
    beforeEra: number | null,
  ): Promise<StakerEra[]> {
    checkPageSize(context, first)
    await requireSubject(context.database, 'staking')
    const { addresses } = await context.heads.facts()
    return context.database.query<StakerEra>(ERAS, [addresses.encode(staker), beforeEra ?? AFTER_ALL_ERAS, first])
  }

  @Query(() => BigIntScalar, {
    nullable: true,
    description:
      'Sums the rewards that a staker can still claim, from the eras that have ended and not expired. Null if any part of the sum is unknown.',
  })
  async claimable(@Ctx() context: Context, @Arg('staker', () => AddressScalar) staker: Hex): Promise<string | null> {
    await requireSubject(context.database, 'staking')
    const { addresses } = await context.heads.facts()
    const [{ amount }] = await context.database.query<{ amount: string | null }>(CLAIMABLE, [addresses.encode(staker)])
    return amount
  }
}
