import { Arg, Ctx, Int, Query, Resolver } from 'type-graphql'
import { UserError } from '../../errors'
import type { Context } from '../../request/context'
import { checkPageSize } from '../../graphql/page-size'
import { CursorScalar, quoted } from '../../graphql/scalars'
import { type DeliveryStatus, readDeliveries, readRules } from '../records'
import { DeliveryPageType, DeliveryStatusEnum, RuleType } from './types'

@Resolver()
export class ReactionResolver {
  @Query(() => [RuleType], { description: "The indexer's rules, by name." })
  reactions(@Ctx() { database }: Context): Promise<RuleType[]> {
    return readRules(database)
  }

  @Query(() => DeliveryPageType, { description: 'What the rules did and have yet to do, newest first.' })
  async deliveries(
    @Ctx() context: Context,
    @Arg('rule', () => String, { nullable: true }) rule: string | undefined,
    @Arg('status', () => DeliveryStatusEnum, { nullable: true }) status: DeliveryStatus | undefined,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('after', () => CursorScalar, { nullable: true }) after: string | undefined,
  ): Promise<DeliveryPageType> {
    checkPageSize(context, first)
    if (after != null && !/^d\d{1,18}$/.test(after))
      throw new UserError('BAD_CURSOR', `${quoted(after)} is not a cursor of deliveries.`)
    // No name holds a NUL, and PostgreSQL would refuse one.
    const request = { rule: rule?.replaceAll('\0', ' '), status, before: after?.slice(1), limit: first + 1 }
    const found = await readDeliveries(context.database, request)
    const deliveries = found.slice(0, first)
    const last = deliveries.at(-1)
    return { deliveries, cursor: last ? `d${last.number}` : null, hasMore: found.length > first }
  }
}
