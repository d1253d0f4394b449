import { Field, ObjectType } from 'type-graphql'
import type { BlockRef } from '../heads/blocks'
import { BlockRefType } from '../graphql/block-ref'
import { CursorScalar, JSONScalar } from '../graphql/scalars'

@ObjectType({ simpleResolvers: true, description: 'One entry of a storage map.' })
class StorageEntry {
  @Field(() => String, { description: 'The whole storage key, in hex.' }) key!: string
  @Field(() => JSONScalar, {
    nullable: true,
    description: "The entry's decoded keys, as a list. Null if the map stores only their hashes.",
  })
  keys!: unknown[] | null
  @Field(() => JSONScalar, { nullable: true }) value!: unknown
}

@ObjectType({ simpleResolvers: true, description: 'One page of `storageEntries`.' })
export class StoragePage {
  @Field(() => [StorageEntry]) entries!: StorageEntry[]
  @Field(() => BlockRefType, { description: 'The block that was read.' }) block!: BlockRef
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}

@ObjectType({ simpleResolvers: true, description: 'One message of the `storage` subscription.' })
export class StorageValue {
  @Field(() => JSONScalar, { nullable: true }) value!: unknown
  @Field(() => BlockRefType, {
    description: "The block that was read. After a fork, it may be lower than the previous message's.",
  })
  block!: BlockRef
}
