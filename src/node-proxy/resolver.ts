import { Arg, Args, ArgsType, Ctx, Field, Int, Mutation, Query, Resolver, Root, Subscription } from 'type-graphql'
import type { Hex } from '../chain/chain'
import type { Finality } from '../heads/blocks'
import type { ApiPart } from '../request/api-part'
import { At, resolveAt } from '../graphql/at'
import type { Context } from '../request/context'
import { FinalityEnum } from '../graphql/enums'
import { checkPageSize } from '../graphql/page-size'
import { AddressScalar, BigIntScalar, CursorScalar, JSONScalar } from '../graphql/scalars'
import { Receipt } from '../subjects/activity/api/types'
import { askNode } from './ask-node'
import { estimateFee } from './estimate-fee'
import { describePallet, describeRuntime, readConstant } from './metadata'
import { findConstant, findPallet } from './names'
import { ProofResolver } from './proof'
import { readStorage, readStoragePage, watchStorage, type StorageName } from './storage'
import { submit } from './submit'
import { StoragePage, StorageValue } from './types'

@ArgsType()
class StorageArgs implements StorageName {
  @Field(() => String) pallet!: string
  @Field(() => String, { description: "The storage item's name, such as `Account`, in any letter case." }) item!: string
  @Field(() => [JSONScalar], {
    nullable: true,
    description: 'The keys of a map, in order. `storageEntries` takes only the leading ones, or none.',
  })
  keys?: unknown[] | null
}

async function runtimeAt(context: Context, at: At | null) {
  const block = await resolveAt(context, at)
  const { addresses } = await context.heads.facts()
  return { addresses, runtime: await askNode(context, ({ decoder }) => decoder.runtimeAfter(block)) }
}

@Resolver()
class NodeResolver {
  @Query(() => JSONScalar, {
    nullable: true,
    description:
      "Describes the runtime: its version and pallets, or one pallet's calls, events, errors, storage items and constants. Read from the node.",
  })
  async metadata(
    @Ctx() context: Context,
    @Arg('pallet', () => String, {
      nullable: true,
      description: 'The pallet to describe. Leave it out to list all pallets.',
    })
    pallet: string | null,
    @Arg('at', () => At, { nullable: true }) at: At | null,
  ): Promise<unknown> {
    const { runtime, addresses } = await runtimeAt(context, at)
    return pallet == null ? describeRuntime(runtime) : describePallet(runtime, addresses, findPallet(runtime, pallet))
  }

  @Query(() => JSONScalar, {
    nullable: true,
    description:
      "Reads any storage item from the node, and decodes it. If nothing is stored, it gives the item's default, or null if the item has none.",
  })
  async storage(
    @Ctx() context: Context,
    @Args(() => StorageArgs) name: StorageArgs,
    @Arg('at', () => At, { nullable: true }) at: At | null,
  ): Promise<unknown> {
    const block = await resolveAt(context, at)
    return askNode(context, (node) => readStorage(context, node, name, block))
  }

  @Query(() => StoragePage, {
    description:
      'Lists the entries of a storage map from the node, in the order of their hashed keys. Later pages read the same block as the first.',
  })
  storageEntries(
    @Ctx() context: Context,
    @Args(() => StorageArgs) name: StorageArgs,
    @Arg('at', () => At, { nullable: true }) at: At | null,
    @Arg('first', () => Int, { defaultValue: 100 }) first: number,
    @Arg('after', () => CursorScalar, { nullable: true }) after: string | null,
  ): Promise<StoragePage> {
    checkPageSize(context, first)
    return readStoragePage(context, name, at, first, after)
  }

  @Subscription(() => StorageValue, {
    name: 'storage',
    description:
      "Sends a storage item's value at once, and again whenever a new block or a fork changes it. Values between blocks that are indexed together are skipped.",
    subscribe: ({ args, context }: { args: StorageName & { finality: Finality }; context: Context }) =>
      watchStorage(context, args, context.heads.tips(args.finality, context.signal)),
  })
  storageChanges(
    @Root() value: StorageValue,
    @Args(() => StorageArgs) _name: StorageArgs,
    @Arg('finality', () => FinalityEnum, { defaultValue: 'BEST' }) _finality: Finality,
  ): StorageValue {
    return value
  }

  @Query(() => JSONScalar, { nullable: true, description: "Reads one of the runtime's constants from the node." })
  async constant(
    @Ctx() context: Context,
    @Arg('pallet', () => String) pallet: string,
    @Arg('name', () => String, { description: "The constant's name, such as `ExistentialDeposit`." }) name: string,
    @Arg('at', () => At, { nullable: true }) at: At | null,
  ): Promise<unknown> {
    const { runtime, addresses } = await runtimeAt(context, at)
    return readConstant(runtime, addresses, ...findConstant(runtime, pallet, name))
  }

  @Query(() => BigIntScalar, {
    description:
      "Asks the node what a transaction would cost, in the native token's smallest unit. Give either `extrinsic`, or `call` and `signer`.",
  })
  estimateFee(
    @Ctx() context: Context,
    @Arg('extrinsic', () => String, {
      nullable: true,
      description: 'A signed extrinsic, in hex. Its tip is included in the answer.',
    })
    extrinsic: string | null,
    @Arg('call', () => String, { nullable: true, description: 'An encoded call, in hex. It is priced with no tip.' })
    call: string | null,
    @Arg('signer', () => AddressScalar, { nullable: true, description: 'The account that would sign `call`.' })
    signer: Hex | null,
  ): Promise<bigint> {
    return estimateFee(context, { extrinsic, call, signer })
  }

  @Mutation(() => Receipt, {
    description:
      'Sends a signed extrinsic to the node, and answers with its receipt once its block is indexed. The server must have `api.submit` on.',
  })
  submit(
    @Ctx() context: Context,
    @Arg('extrinsic', () => String, { description: 'The signed extrinsic, in hex.' }) extrinsic: string,
    @Arg('finality', () => FinalityEnum, {
      defaultValue: 'BEST',
      description: 'With `FINALIZED`, the answer waits until the block is finalized.',
    })
    finality: Finality,
  ): Promise<Receipt> {
    return submit(context, extrinsic, finality)
  }
}

export const nodeApi: ApiPart = {
  resolvers: [NodeResolver, ProofResolver],
  fixedReads: ['proof', 'metadata', 'storage', 'storageEntries', 'constant'],
}
