import { Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Context } from '../../../request/context'

@ObjectType({ simpleResolvers: true, description: "How far the index has got, in Subsquid's form." })
class SquidStatus {
  @Field(() => Int, {
    nullable: true,
    description: 'The height of the best indexed block, or -1 if there is none yet.',
  })
  height!: number

  @Field(() => String, { nullable: true })
  hash!: string | null

  @Field(() => Int, {
    nullable: true,
    description: 'The height of the newest finalized block, or -1 if there is none yet.',
  })
  finalizedHeight!: number

  @Field(() => String, { nullable: true })
  finalizedHash!: string | null
}

@Resolver()
export class SquidStatusResolver {
  @Query(() => SquidStatus, {
    nullable: true,
    description: "Tells how far the index has got, in the form that Subsquid's tools ask for. `status` tells more.",
  })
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
