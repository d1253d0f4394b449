import { Arg, Ctx, Field, ID, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { UserError } from '../../../errors'
import { checkPageSize } from '../../../graphql/page-size'
import { BigIntScalar } from '../../../graphql/scalars'
import type { Context } from '../../../request/context'
import { readBreakdown, readCountedVotes } from './counted-votes'
import { requireVoted } from './require-voted'

const figure = (description: string) => Field(() => BigIntScalar, { nullable: true, description })

@ObjectType({
  simpleResolvers: true,
  description: "A part of a referendum's tally. A figure is null if it is unknown.",
})
class TallyPart {
  @figure('The weight in favour, multiplied by conviction.') ayes!: string | null
  @figure('The weight against, multiplied by conviction.') nays!: string | null
  @figure('In OpenGov, the ayes and abstentions without conviction.') support!: string | null
  @figure('In Democracy, all balances that voted, without conviction.') turnout!: string | null
}

@ObjectType({ simpleResolvers: true, description: 'What one account adds to a tally, by its vote or by a delegation.' })
class CountedVote extends TallyPart {
  @Field(() => String, { description: 'The voter or delegator.' }) account!: string
  @Field(() => String, {
    nullable: true,
    description: 'The voter that the account delegated to. Null if it voted itself.',
  })
  delegate!: string | null
  @Field(() => String, {
    description: "The vote's `VoteKind`. A delegation to a `SPLIT` or `ABSTAIN` vote adds nothing.",
  })
  kind!: string
  @figure("The account's balance in favour, without conviction.") aye!: string | null
  @figure("The account's balance against, without conviction.") nay!: string | null
  @figure("The account's balance that abstains.") abstain!: string | null
  @Field(() => Int, {
    nullable: true,
    description: "The multiplier of the account's balance, up to 6. With 0 or null, a tenth of the balance counts.",
  })
  conviction!: number | null
  @Field(() => Int, { nullable: true, description: 'The block in which the account voted or delegated.' }) height!:
    number | null
  @Field(() => String, { nullable: true, description: 'The id of the extrinsic that cast the vote, as HEIGHT-INDEX.' })
  extrinsic!: string | null
}

@ObjectType({
  simpleResolvers: true,
  description: "A referendum's tally in three parts, which add up to the chain's own figures.",
})
class TallyBreakdown {
  @Field(() => Int, { description: 'How many of the `countedVotes` are votes.' }) votes!: number
  @Field(() => Int, { description: 'How many of the `countedVotes` are delegations.' }) delegations!: number
  @Field(() => TallyPart, { description: "What the voters' own balances add." }) direct!: TallyPart
  @Field(() => TallyPart, { description: 'What the delegations add.' }) delegated!: TallyPart
  @Field(() => TallyPart, {
    description: 'The rest. It is 0 unless the index missed a vote or a delegation, or the end of one.',
  })
  unexplained!: TallyPart
}

@Resolver()
export class TallyResolver {
  @Query(() => [CountedVote], {
    description:
      "Lists the votes and delegations that make up a referendum's tally, or its last tally if it has ended. The voter with the most weight comes first, and each voter is followed by its delegators.",
  })
  async countedVotes(
    @Ctx() context: Context,
    @Arg('referendum', () => ID) referendum: string,
    @Arg('limit', () => Int, { defaultValue: 100, description: 'The most items to return.' }) limit: number,
    @Arg('offset', () => Int, { defaultValue: 0 }) offset: number,
  ): Promise<CountedVote[]> {
    checkPageSize(context, limit, 'limit')
    if (offset < 0) throw new UserError('BAD_INPUT', `\`offset\` is ${offset}, and must be at least 0.`)
    return context.database.snapshot(async (sql) => {
      await requireVoted(sql, 'referendum', referendum)
      return readCountedVotes(sql, referendum, limit, offset)
    })
  }

  @Query(() => TallyBreakdown, {
    description:
      "Splits a referendum's tally into direct votes, delegations, and any rest that the index cannot explain.",
  })
  tallyBreakdown(@Ctx() context: Context, @Arg('referendum', () => ID) referendum: string): Promise<TallyBreakdown> {
    return context.database.snapshot(async (sql) => {
      await requireVoted(sql, 'referendum', referendum)
      return readBreakdown(sql, referendum)
    })
  }
}
