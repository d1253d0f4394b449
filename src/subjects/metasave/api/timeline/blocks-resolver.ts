import { Arg, Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { BLOCK_COLUMNS, type BlockRef } from '../../../../heads/blocks'
import { checkOutsideGaps, readGaps } from '../../../../heads/gaps'
import { checkKept, FIRST_HEIGHT, readHistory } from '../../../../heads/history'
import { At, checkHeight, resolveAt } from '../../../../graphql/at'
import { BlockRefType } from '../../../../graphql/block-ref'
import type { Context } from '../../../../request/context'
import { OrderEnum, type Order } from '../../../../graphql/enums'
import { checkPageSize } from '../../../../graphql/page-size'

@ObjectType({ simpleResolvers: true, description: 'One block in `blocks`.' })
class BlockSummary {
  @Field(() => BlockRefType) block!: BlockRef
  @Field(() => Int, { description: 'How many changes to entries the block made.' }) changeCount!: number
}

@Resolver()
export class BlocksResolver {
  @Query(() => BlockRefType, {
    description: 'Finds one indexed block by its height, hash or time, or gives the best or the finalized block.',
  })
  block(@Ctx() context: Context, @Arg('at', () => At, { nullable: true }) at?: At | null): Promise<BlockRef> {
    return resolveAt(context, at)
  }

  @Query(() => [BlockSummary], {
    description: 'Lists the indexed blocks in a range of heights. Blocks in `status.gaps` are left out.',
  })
  async blocks(
    @Ctx() context: Context,
    @Arg('fromHeight', () => Int, { nullable: true }) fromHeight: number | null | undefined,
    @Arg('toHeight', () => Int, { nullable: true }) toHeight: number | null | undefined,
    @Arg('order', () => OrderEnum, { defaultValue: 'DESC' }) order: Order,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
  ): Promise<BlockSummary[]> {
    checkPageSize(context, first)
    checkHeight('fromHeight', fromHeight)
    checkHeight('toHeight', toHeight)
    const rows = await context.database.query<BlockRef & { changeCount: number }>(
      `select ${BLOCK_COLUMNS},
         (select coalesce(max(position) + 1, 0) from store.changes where height = b.height) as "changeCount"
       from store.blocks b where b.height between greatest($1, ${FIRST_HEIGHT}) and $2 order by b.height ${order} limit $3`,
      [fromHeight ?? 0, toHeight ?? 2 ** 31 - 1, first],
    )
    if ((fromHeight ?? toHeight) != null) checkKept(await readHistory(context.database), fromHeight, toHeight)
    if (rows.length === 0) checkOutsideGaps(await readGaps(context.database), fromHeight ?? 0, toHeight ?? Infinity)
    return rows.map(({ changeCount, ...block }) => ({ block, changeCount }))
  }
}
