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

@ObjectType({ simpleResolvers: true, description: 'The chain that is indexed, and how far the index has got.' })
export class Status {
  @Field(() => String, { description: "The indexer's version." }) version!: string
  @Field(() => String, { description: "The chain's name." }) chain!: string
  @Field(() => String, { description: 'The hash of block 0, which identifies the chain.' }) genesisHash!: string
  @Field(() => Int, {
    nullable: true,
    description:
      'The first indexed block. It is 0 unless the node was pruned, `--from` was given, or the index prunes its history.',
  })
  firstHeight!: number | null
  @Field(() => [GapType], { description: 'The runs of blocks that are missing above `firstHeight`, oldest first.' })
  gaps!: GapType[]
  @Field(() => Int, {
    nullable: true,
    description: "From this height on, the Metasave storage of every block was proved against the block's state root.",
  })
  provedFrom!: number | null
  @Field(() => BlockRefType, { nullable: true, description: 'The best indexed block.' }) best!: BlockRef | null
  @Field(() => BlockRefType, { nullable: true, description: 'The newest indexed block that is finalized.' })
  finalized!: BlockRef | null
  @Field(() => Int, { nullable: true, description: "The height of the node's best block." }) chainHeight!: number | null
  @Field(() => Boolean, { description: 'Whether the index has reached `chainHeight`.' }) synced!: boolean
  @Field(() => Int, {
    description:
      'The SS58 prefix of all addresses in answers. It is the one that the runtime had when the index was created.',
  })
  ss58Prefix!: number
  @Field(() => Int, {
    nullable: true,
    description: 'The size of an account id in bytes: 32, or 20 on a chain with Ethereum accounts.',
  })
  accountSize!: number | null
  @Field(() => String, { nullable: true, description: "The native token's symbol." }) tokenSymbol!: string | null
  @Field(() => Int, { nullable: true, description: 'Divide an amount by 10 to this power to get whole tokens.' })
  tokenDecimals!: number | null
  @Field(() => Int, {
    nullable: true,
    description: 'The size in bytes of the largest key or value that the pallet and a block allow.',
  })
  maxValueSize!: number | null
}

@Resolver(() => Status)
export class StatusResolver {
  @Query(() => Status, { description: 'Tells which chain is indexed, how far the index has got, and what it lacks.' })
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

  @FieldResolver(() => [SubjectType], { description: 'The parts of the index and their states, ordered by name.' })
  subjects(@Ctx() { database }: Context): Promise<SubjectType[]> {
    return readSubjects(database)
  }

  @Subscription(() => BlockRefType, {
    description:
      'Sends the newest indexed block at once, and again whenever it changes. Blocks that are indexed together give one message.',
    subscribe: ({ context, args }) => (context as Context).heads.tips(args.finality, context.signal),
  })
  heads(
    @Root() block: BlockRef,
    @Arg('finality', () => FinalityEnum, { defaultValue: 'BEST' }) _finality: unknown,
  ): BlockRef {
    return block
  }
}
