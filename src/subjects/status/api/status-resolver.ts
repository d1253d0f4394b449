import { Arg, Ctx, Field, FieldResolver, Int, ObjectType, Query, Resolver, Root, Subscription } from 'type-graphql'
import { readHead, type BlockRef } from '../../../heads/blocks'
import { notReady } from '../../../heads/chain-facts'
import { readSubjects } from '../../../heads/subjects'
import { BlockRefType } from '../../../graphql/block-ref'
import { FinalityEnum } from '../../../graphql/enums'
import type { Context } from '../../../request/context'
import { VERSION } from '../../../package'
import { GapType } from './gap-resolver'
import { SubjectType } from './subject-status'

@ObjectType({ simpleResolvers: true })
export class Status {
  @Field(() => String) version!: string
  @Field(() => String) chain!: string
  @Field(() => String) genesisHash!: string
  @Field(() => Int, {
    nullable: true,
    description:
      'The first block that is indexed: 0, unless the node was pruned, --from was given, or history is pruned.',
  })
  firstHeight!: number | null
  @Field(() => [GapType], { description: 'The runs of blocks that are missing above that, oldest first.' })
  gaps!: GapType[]
  @Field(() => Int, {
    nullable: true,
    description: "From this height on, each block's Metasave storage was proved against its state root on its own.",
  })
  provedFrom!: number | null
  @Field(() => BlockRefType, { nullable: true, description: 'The best indexed block.' }) best!: BlockRef | null
  @Field(() => BlockRefType, { nullable: true }) finalized!: BlockRef | null
  @Field(() => Int, { nullable: true, description: "The node's best height." }) chainHeight!: number | null
  @Field(() => Boolean) synced!: boolean
  @Field(() => Int, { description: "Of all addresses here: the runtime's, when the index was begun." })
  ss58Prefix!: number
  @Field(() => Int, { nullable: true, description: "In bytes: 32, or 20 where accounts are Ethereum's." })
  accountSize!: number | null
  @Field(() => String, { nullable: true }) tokenSymbol!: string | null
  @Field(() => Int, { nullable: true }) tokenDecimals!: number | null
  @Field(() => Int, { nullable: true, description: 'The largest key or value that the pallet and a block allow.' })
  maxValueSize!: number | null
}

@Resolver(() => Status)
export class StatusResolver {
  @Query(() => Status)
  async status(@Ctx() { database, nodeHeight }: Context): Promise<Status> {
    // The head is read first: the rest was written no later than its block.
    const head = await readHead(database)
    const [chain] = await database.prepared<
      Omit<Status, 'version' | 'gaps' | 'provedFrom' | 'best' | 'finalized' | 'synced'>
    >(
      `select name as chain, genesis_hash as "genesisHash", first_height as "firstHeight", chain_height as "chainHeight",
         ss58_prefix as "ss58Prefix", token_symbol as "tokenSymbol", token_decimals as "tokenDecimals",
         account_size as "accountSize", max_value_size as "maxValueSize"
       from store.chain`,
    )
    if (!chain) throw notReady()
    const chainHeight = nodeHeight() ?? chain.chainHeight
    const synced = head !== null && chainHeight !== null && head.best.height >= chainHeight
    return {
      ...chain,
      version: VERSION,
      gaps: head?.gaps ?? [],
      provedFrom: head?.provedFrom ?? null,
      best: head?.best ?? null,
      finalized: head?.finalized ?? null,
      chainHeight,
      synced,
    }
  }

  @FieldResolver(() => [SubjectType], { description: 'What is indexed, by name.' })
  subjects(@Ctx() { database }: Context): Promise<SubjectType[]> {
    return readSubjects(database)
  }

  @Subscription(() => BlockRefType, {
    description: 'The indexed head, now and whenever it moves. Blocks that are indexed together give one message.',
    subscribe: ({ context, args }) => (context as Context).heads.tips(args.finality, context.signal),
  })
  heads(
    @Root() block: BlockRef,
    @Arg('finality', () => FinalityEnum, { defaultValue: 'BEST' }) _finality: unknown,
  ): BlockRef {
    return block
  }
}
