import { Arg, Ctx, Field, Float, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import { checkPageSize } from '../../../graphql/page-size'
import { AddressScalar, BigIntScalar } from '../../../graphql/scalars'
import { requireSubject } from '../../../heads/subjects'
import type { Context } from '../../../request/context'

@ObjectType({ simpleResolvers: true, description: "The sums of one staker's exposures in one era." })
class StakerEra {
  @Field(() => Int)
  era!: number
  @Field(() => BigIntScalar)
  stake!: string
  @Field(() => BigIntScalar, { nullable: true, description: 'Claimed or not. Null until the era ends.' })
  earned!: string | null
  @Field(() => Float, { nullable: true, description: '`earned` over `stake`.' })
  yield!: number | null
  @Field(() => Float, {
    nullable: true,
    description: "That for 365 days, with no compounding. Null where the era's start or end has no time.",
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

const CLAIMABLE = `
  select (${wholeSum('unclaimed')})::text as amount
  from public.era e,
    lateral (select unclaimed from public.exposure x where staker = $1 and x.era = e.index offset 0) shares
  where not e.expired and (e.end_height is not null or e.total_points is not null)`

const AFTER_ALL_ERAS = 2 ** 31 - 1

@Resolver()
export class EarningsResolver {
  @Query(() => [StakerEra], { description: 'The eras in which an account had stake behind a validator, newest first.' })
  async stakerEras(
    @Ctx() context: Context,
    @Arg('staker', () => AddressScalar) staker: Hex,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('beforeEra', () => Int, { nullable: true }) beforeEra: number | null,
  ): Promise<StakerEra[]> {
    checkPageSize(context, first)
    await requireSubject(context.database, 'staking')
    const { addresses } = await context.heads.facts()
    return context.database.query<StakerEra>(ERAS, [addresses.encode(staker), beforeEra ?? AFTER_ALL_ERAS, first])
  }

  @Query(() => BigIntScalar, {
    nullable: true,
    description:
      "The sum of `unclaimed` over a staker's exposures in the eras that have ended and not expired. Null where one is not known.",
  })
  async claimable(@Ctx() context: Context, @Arg('staker', () => AddressScalar) staker: Hex): Promise<string | null> {
    await requireSubject(context.database, 'staking')
    const { addresses } = await context.heads.facts()
    const [{ amount }] = await context.database.query<{ amount: string | null }>(CLAIMABLE, [addresses.encode(staker)])
    return amount
  }
}
