import { Arg, Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import { AddressScalar, BigIntScalar } from '../../../graphql/scalars'
import { requireSubject } from '../../../heads/subjects'
import type { Context } from '../../../request/context'
import { LimitError } from '../../../request/limit-error'
import { stashBeside } from '../pool-stash'

@ObjectType({
  simpleResolvers: true,
  description: 'One of the two accounts of a nomination pool: its stash or its reward account.',
})
class PoolAccount {
  @Field(() => String)
  account!: string
  @Field(() => Boolean, {
    description:
      'True for the account that stakes for the pool. False for the one that holds its rewards until members draw them.',
  })
  isStash!: boolean
  @Field(() => Int, { description: "The pool's index." })
  pool!: number
  @Field(() => String, { nullable: true, description: "The pool's name." })
  name!: string | null
  @Field(() => BigIntScalar, {
    nullable: true,
    description: "The pool's active stake, which is what all its points are worth.",
  })
  stake!: string | null
}

@Resolver()
export class PoolAccountsResolver {
  @Query(() => [PoolAccount], {
    description:
      'Tells which of some accounts are the stash or the reward account of a nomination pool, in the order given.',
  })
  async poolAccounts(
    @Ctx() context: Context,
    @Arg('among', () => [AddressScalar], { description: 'The accounts to look up.' }) among: Hex[],
  ): Promise<PoolAccount[]> {
    const { database, heads, limits } = context
    if (among.length > limits.filterSize)
      throw new LimitError('filterSize', limits, '`among` has too many accounts', 'Split it over several requests.')
    await requireSubject(database, 'staking')
    const { addresses } = await heads.facts()
    const spelled = (accounts: Hex[]) => accounts.map((account) => addresses.encode(account))
    return database.query<PoolAccount>(
      `select account, account = stash as "isStash", p.index as pool, p.name,
         (select active::text from public.staker where id = stash) as stake
       from unnest($1::text[], $2::text[]) with ordinality asked (account, stash, place)
       join public.pool p using (stash) order by place`,
      [spelled(among), spelled(among.map(stashBeside))],
    )
  }
}
