import { Arg, Ctx, Field, ID, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { UserError } from '../../../errors'
import { checkPageSize } from '../../../graphql/page-size'
import { BigIntScalar } from '../../../graphql/scalars'
import type { Context } from '../../../request/context'
import { readBreakdown, readCountedVotes } from './counted-votes'
import { requireVoted } from './require-voted'

const figure = (description?: string) => Field(() => BigIntScalar, { nullable: true, description })

@ObjectType({ simpleResolvers: true, description: 'A part of a referendum’s tally. Null where it is not known.' })
class TallyPart {
  @figure('With conviction.') ayes!: string | null
  @figure('With conviction.') nays!: string | null
  @figure('OPENGOV only.') support!: string | null
  @figure('DEMOCRACY only.') turnout!: string | null
}

@ObjectType({ simpleResolvers: true, description: 'What one account adds to a tally, by its vote or by a delegation.' })
class CountedVote extends TallyPart {
  @Field(() => String) account!: string
  @Field(() => String, { nullable: true, description: 'Who voted for it. Null where it voted itself.' })
  delegate!: string | null
  @Field(() => String, { description: 'A `VoteKind`. Delegations add nothing to a vote that is SPLIT or ABSTAIN.' })
  kind!: string
  @figure('The account’s balance that is counted on this side, without conviction.') aye!: string | null
  @figure() nay!: string | null
  @figure() abstain!: string | null
  @Field(() => Int, {
    nullable: true,
    description: 'The account’s own. With 0 or null, a tenth of the balance counts.',
  })
  conviction!: number | null
  @Field(() => Int, { nullable: true, description: 'Where it voted or delegated.' }) height!: number | null
  @Field(() => String, { nullable: true, description: 'Of a vote, as HEIGHT-INDEX.' }) extrinsic!: string | null
}

@ObjectType({ simpleResolvers: true, description: 'The three parts add up to the chain’s tally.' })
class TallyBreakdown {
  @Field(() => Int, { description: 'How many of the `countedVotes` are votes.' }) votes!: number
  @Field(() => Int, { description: 'How many are delegations.' }) delegations!: number
  @Field(() => TallyPart) direct!: TallyPart
  @Field(() => TallyPart) delegated!: TallyPart
  @Field(() => TallyPart, {
    description: 'The rest. It is 0 unless the index lacks a vote or a delegation, or its end.',
  })
  unexplained!: TallyPart
}

@Resolver()
export class TallyResolver {
  @Query(() => [CountedVote], {
    description:
      'The votes and delegations behind a referendum’s tally: now, or as it ended. The heaviest voter is first, and each is followed by its delegators.',
  })
  async countedVotes(
    @Ctx() context: Context,
    @Arg('referendum', () => ID) referendum: string,
    @Arg('limit', () => Int, { defaultValue: 100 }) limit: number,
    @Arg('offset', () => Int, { defaultValue: 0 }) offset: number,
  ): Promise<CountedVote[]> {
    checkPageSize(context, limit, 'limit')
    if (offset < 0) throw new UserError('BAD_INPUT', `\`offset\` is ${offset}, and must be at least 0.`)
    return context.database.snapshot(async (sql) => {
      await requireVoted(sql, 'referendum', referendum)
      return readCountedVotes(sql, referendum, limit, offset)
    })
  }

  @Query(() => TallyBreakdown, { description: 'The sums of `countedVotes`, held against the chain’s tally.' })
  tallyBreakdown(@Ctx() context: Context, @Arg('referendum', () => ID) referendum: string): Promise<TallyBreakdown> {
    return context.database.snapshot(async (sql) => {
      await requireVoted(sql, 'referendum', referendum)
      return readBreakdown(sql, referendum)
    })
  }
}
