import { Field, ID, Int, ObjectType } from 'type-graphql'
import { enumOf } from '../../graphql/enums'
import { CursorScalar, DateTimeScalar, JSONScalar } from '../../graphql/scalars'

const ActionEnum = enumOf('ReactionAction', { WEBHOOK: null, WRITE: null })

export const DeliveryStatusEnum = enumOf('DeliveryStatus', {
  WAITING: null,
  DELIVERED: null,
  SUPERSEDED: 'A write that was not made, since a later one of its rule had set the same entry.',
  DEAD: 'Given up, until an operator retries it.',
})

@ObjectType('ReactionRule', { simpleResolvers: true, description: 'A rule of the configuration file, with no secret.' })
export class RuleType {
  @Field(() => String) name!: string
  @Field(() => ActionEnum) action!: string
  @Field(() => Boolean, { description: 'False: it was not in the file when reactions last started.' }) active!: boolean
  @Field(() => Int, { description: 'It has acted on every block up to this one.' }) height!: number
  @Field(() => JSONScalar) filter!: unknown
  @Field(() => JSONScalar) when!: unknown
  @Field(() => JSONScalar) conditions!: unknown
  @Field(() => String, { nullable: true, description: "A webhook's scheme, host and port." }) endpoint!: string | null
  @Field(() => JSONScalar, { nullable: true }) write!: unknown
  @Field(() => Int) waiting!: number
  @Field(() => Int, { description: 'In the last 7 days.' }) delivered!: number
  @Field(() => Int) dead!: number
  @Field(() => String, { nullable: true, description: 'Why the oldest waiting delivery last failed.' })
  lastError!: string | null
  @Field(() => String, {
    nullable: true,
    description:
      'Why it is failing: `lastError`, or else that of its newest dead delivery, unless a later one got through.',
  })
  failure!: string | null
}

@ObjectType('Delivery', { simpleResolvers: true, description: 'What one rule does about one change.' })
export class DeliveryType {
  @Field(() => ID, { description: "A webhook's `webhook-id`." }) id!: string
  @Field(() => String) rule!: string
  @Field(() => ID) changeId!: string
  @Field(() => Int, { description: 'Of the change.' }) height!: number
  @Field(() => ActionEnum) action!: string
  @Field(() => DeliveryStatusEnum) status!: string
  @Field(() => Int) attempts!: number
  @Field(() => DateTimeScalar, { nullable: true }) nextAttemptAt!: Date | null
  @Field(() => String, { nullable: true }) lastError!: string | null
  @Field(() => String, { nullable: true, description: 'HEIGHT-INDEX of the write.' }) extrinsic!: string | null
  @Field(() => DateTimeScalar) createdAt!: Date
  @Field(() => DateTimeScalar, { nullable: true }) finishedAt!: Date | null
}

@ObjectType('DeliveryPage', { simpleResolvers: true })
export class DeliveryPageType {
  @Field(() => [DeliveryType]) deliveries!: DeliveryType[]
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}
