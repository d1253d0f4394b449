import { Field, Int, ObjectType } from 'type-graphql'
import type { BlockRef } from '../heads/blocks'
import { DateTimeScalar } from './scalars'

@ObjectType('BlockRef', { simpleResolvers: true })
export class BlockRefType implements BlockRef {
  @Field(() => Int) height!: number
  @Field(() => String) hash!: string
  @Field(() => DateTimeScalar, { nullable: true, description: 'Null at genesis.' }) time!: Date | null
  @Field(() => Boolean) finalized!: boolean
}
