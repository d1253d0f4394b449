import { Ctx, Field, FieldResolver, Int, ObjectType, Resolver, Root } from 'type-graphql'
import { BlockRefType } from '../../../graphql/block-ref'
import { blockAtHeight, type BlockRef } from '../../../heads/blocks'
import { notReady } from '../../../heads/chain-facts'
import type { Gap } from '../../../heads/gaps'
import type { Context } from '../../../request/context'

@ObjectType('IndexGap', {
  description:
    'A run of blocks that the index skipped, because no node had them any more. Reading one fails with `BLOCK_IN_GAP`.',
})
export class GapType implements Gap {
  @Field(() => Int, { description: 'The first missing block.' }) fromHeight!: number
  @Field(() => Int, { description: 'The last missing block.' }) toHeight!: number
}

async function neighbour({ database }: Context, height: number): Promise<BlockRef> {
  const block = await blockAtHeight(database, height)
  // `reindex` has taken it away since the gap was read.
  if (!block) throw notReady()
  return block
}

@Resolver(() => GapType)
export class GapResolver {
  @FieldResolver(() => BlockRefType, { description: 'The last block before the gap.' })
  before(@Root() gap: Gap, @Ctx() context: Context): Promise<BlockRef> {
    return neighbour(context, gap.fromHeight - 1)
  }

  @FieldResolver(() => BlockRefType, {
    description: 'The first block after the gap. The net changes of the missing blocks are recorded in it.',
  })
  after(@Root() gap: Gap, @Ctx() context: Context): Promise<BlockRef> {
    return neighbour(context, gap.toHeight + 1)
  }
}
