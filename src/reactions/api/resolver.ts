import { Arg, Ctx, Int, Query, Resolver } from 'type-graphql'
import { UserError } from '../../errors'
import type { Context } from '../../request/context'
import { checkPageSize } from '../../graphql/page-size'
import { CursorScalar, quoted } from '../../graphql/scalars'
import { type DeliveryStatus, readDeliveries, readRules } from '../records'
import { DeliveryPageType, DeliveryStatusEnum, RuleType } from './types'

@Resolver()
export class ReactionResolver {
  @Query(() => [RuleType], { description: "Lists the indexer's reaction rules and their progress, ordered by name." })
  reactions(@Ctx() { database }: Context): Promise<RuleType[]> {
    return readRules(database)
  }

  @Query(() => DeliveryPageType, {
    description: 'Lists the webhooks and writes that reaction rules have sent or have yet to send, newest first.',
  })
  async deliveries(
    @Ctx() context: Context,
    @Arg('rule', () => String, { nullable: true, description: 'Only the deliveries of the rule with this name.' })
    rule: string | undefined,
    @Arg('status', () => DeliveryStatusEnum, { nullable: true, description: 'Only the deliveries with this status.' })
    status: DeliveryStatus | undefined,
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
