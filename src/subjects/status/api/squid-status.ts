import { Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Context } from '../../../request/context'

@ObjectType({ simpleResolvers: true })
class SquidStatus {
  @Field(() => Int, { nullable: true, description: 'The best indexed block, or -1 before the first.' })
  height!: number

  @Field(() => String, { nullable: true })
  hash!: string | null

  @Field(() => Int, { nullable: true })
  finalizedHeight!: number

  @Field(() => String, { nullable: true })
  finalizedHash!: string | null
}

@Resolver()
export class SquidStatusResolver {
  @Query(() => SquidStatus, { nullable: true, description: 'How far the index is, as Subsquid’s tools ask it.' })
  async squidStatus(@Ctx() { database }: Context): Promise<SquidStatus> {
    const [status] = await database.prepared<SquidStatus>(
      `select best.height, best.hash,
              coalesce(final.height, -1) as "finalizedHeight", final.hash as "finalizedHash"
       from (select height, hash from store.blocks order by height desc limit 1) best
       left join store.blocks final on final.height = (select finalized_height from store.chain)`,
    )
    return status ?? { height: -1, hash: null, finalizedHeight: -1, finalizedHash: null }
  }
}
