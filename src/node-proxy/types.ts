import { Field, ObjectType } from 'type-graphql'
import type { BlockRef } from '../heads/blocks'
import { BlockRefType } from '../graphql/block-ref'
import { CursorScalar, JSONScalar } from '../graphql/scalars'

@ObjectType({ simpleResolvers: true })
class StorageEntry {
  @Field(() => String, { description: 'The whole storage key, in hex.' }) key!: string
  @Field(() => JSONScalar, {
    nullable: true,
    description: "A list of the map's keys. Null where its hashers hide them.",
  })
  keys!: unknown[] | null
  @Field(() => JSONScalar, { nullable: true }) value!: unknown
}

@ObjectType({ simpleResolvers: true })
export class StoragePage {
  @Field(() => [StorageEntry]) entries!: StorageEntry[]
  @Field(() => BlockRefType) block!: BlockRef
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}

@ObjectType({ simpleResolvers: true })
export class StorageValue {
  @Field(() => JSONScalar, { nullable: true }) value!: unknown
  @Field(() => BlockRefType, { description: 'Where it was read. After a fork this may be lower than the one before.' })
  block!: BlockRef
}
