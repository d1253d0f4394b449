import { Field, Int, ObjectType } from 'type-graphql'
import type { BlockRef } from '../heads/blocks'
import { DateTimeScalar } from './scalars'

@ObjectType('BlockRef', { simpleResolvers: true, description: 'Identifies a block.' })
export class BlockRefType implements BlockRef {
  @Field(() => Int, { description: "The block's number, counted from 0." }) height!: number
  @Field(() => String) hash!: string
  @Field(() => DateTimeScalar, {
    nullable: true,
    description: "The block's timestamp. Null for block 0, and on a chain without timestamps.",
  })
  time!: Date | null
  @Field(() => Boolean, { description: 'Whether the block is final, so that no fork can undo it.' }) finalized!: boolean
}
