import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, FieldResolver, Info, Int, Query, Resolver, Root } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import { UserError } from '../../../errors'
import { requireSubject } from '../../../heads/subjects'
import type { ApiPart } from '../../../request/api-part'
import type { Context } from '../../../request/context'
import { checkHeight } from '../../../graphql/at'
import { OrderEnum, type Order } from '../../../graphql/enums'
import { checkPageSize } from '../../../graphql/page-size'
import { AddressScalar, CursorScalar, quoted } from '../../../graphql/scalars'
import { asksForMeaning } from '../../metasave/api/meaning-resolvers'
import type { Change } from '../../metasave/feed/change'
import type { Role } from '../tables'
import { readActivity } from './activity-page'
import { Receipts } from './receipts'
import { ActivityPage, Receipt, RoleEnum } from './types'

@Resolver()
class ActivityResolver {
  @Query(() => Receipt, {
    nullable: true,
    description:
      'Tells what one extrinsic did: its outcome, fee, inner calls, events and changes. Null if the index has no such extrinsic.',
  })
  async receipt(
    @Ctx() context: Context,
    @Arg('id', () => String, {
      description:
        "The extrinsic's id as HEIGHT-INDEX, such as `412-1`, or its hash. If the same bytes entered the chain twice, the hash finds the later.",
    })
    id: string,
  ): Promise<Receipt | null> {
    await requireSubject(context.database, 'activity')
    const receipts = new Receipts(context)
    if (/^0x[\da-f]{64}$/i.test(id)) return receipts.withChainHash(id)
    const place = /^(\d+)-(\d+)$/.exec(id)?.slice(1).map(Number)
    if (place) return place.some((part) => part >= 2 ** 31) ? null : receipts.at(place[0], place[1])
    throw new UserError(
      'BAD_EXTRINSIC_ID',
      `${quoted(id)} names no extrinsic. Give HEIGHT-INDEX, like "12-1", or its hash.`,
    )
  }

  @Query(() => [Receipt], {
    description:
      "Lists the receipts of a block's extrinsics, in order. The list is empty if the block is not indexed yet.",
  })
  async receipts(
    @Ctx() context: Context,
    @Arg('height', () => Int, { description: "The block's height." }) height: number,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('offset', () => Int, { defaultValue: 0 }) offset: number,
  ): Promise<Receipt[]> {
    checkHeight('height', height)
    checkPageSize(context, first)
    if (offset < 0) throw new UserError('BAD_INPUT', `\`offset\` is ${offset}, and cannot be negative.`)
    await requireSubject(context.database, 'activity')
    return new Receipts(context).within(height, offset, first)
  }

  @Query(() => ActivityPage, {
    description: 'Lists what an account did and what happened to it: its extrinsics, transfers, rewards and slashes.',
  })
  async activity(
    @Ctx() context: Context,
    @Arg('address', () => AddressScalar, { description: 'The account.' }) address: Hex,
    @Arg('roles', () => [RoleEnum], {
      nullable: true,
      description: 'Only the items with these roles. The default is all roles.',
    })
    roles: Role[] | null,
    @Arg('order', () => OrderEnum, { defaultValue: 'DESC' }) order: Order,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('after', () => CursorScalar, { nullable: true }) after: string | null,
  ): Promise<ActivityPage> {
    checkPageSize(context, first)
    await requireSubject(context.database, 'activity')
    return readActivity(context, { address, roles, order, first, after })
  }
}

@Resolver(() => Receipt)
class ReceiptResolver {
  @FieldResolver()
  changes(
    @Root() receipt: Pick<Receipt, 'changes' | 'changesWithMeaning'>,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Change[]> {
    return asksForMeaning(info) ? receipt.changesWithMeaning : receipt.changes
  }
}

export const activityApi: ApiPart = { resolvers: [ActivityResolver, ReceiptResolver], pointReads: ['receipt'] }
