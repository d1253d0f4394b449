import { Field, ID, Int, ObjectType } from 'type-graphql'
import { enumOf } from '../../graphql/enums'
import { CursorScalar, DateTimeScalar, JSONScalar } from '../../graphql/scalars'

const ActionEnum = enumOf('ReactionAction', 'What a reaction rule does.', {
  WEBHOOK: 'It sends an HTTP request.',
  WRITE: 'It writes an entry on the chain.',
})

export const DeliveryStatusEnum = enumOf('DeliveryStatus', 'How far a delivery has got.', {
  WAITING: 'It is yet to be sent, or to be tried again.',
  DELIVERED: 'It succeeded.',
  SUPERSEDED: 'The write was not made, because a later write of the same rule had set the same entry.',
  DEAD: 'It was given up, until an operator retries it.',
})

@ObjectType('ReactionRule', {
  simpleResolvers: true,
  description: 'A reaction rule from the configuration file, with its progress. Secrets are left out.',
})
export class RuleType {
  @Field(() => String) name!: string
  @Field(() => ActionEnum) action!: string
  @Field(() => Boolean, { description: 'False if the rule was not in the file when reactions last started.' })
  active!: boolean
  @Field(() => Int, { description: 'The rule has handled every block up to this one.' }) height!: number
  @Field(() => JSONScalar, { description: "The rule's `filter`: which entries it watches." }) filter!: unknown
  @Field(() => JSONScalar, { description: "The rule's `when`: which changes trigger it." }) when!: unknown
  @Field(() => JSONScalar, { description: 'The conditions that must also hold.' }) conditions!: unknown
  @Field(() => String, { nullable: true, description: "A webhook's scheme, host and port." }) endpoint!: string | null
  @Field(() => JSONScalar, { nullable: true, description: 'What a `WRITE` rule writes.' }) write!: unknown
  @Field(() => Int, { description: 'How many deliveries are `WAITING`.' }) waiting!: number
  @Field(() => Int, { description: 'How many deliveries succeeded in the last 7 days.' }) delivered!: number
  @Field(() => Int, { description: 'How many deliveries are `DEAD`.' }) dead!: number
  @Field(() => String, { nullable: true, description: 'Why the oldest waiting delivery last failed.' })
  lastError!: string | null
  @Field(() => String, {
    nullable: true,
    description:
      'Why the rule is failing. It is `lastError`, or else the error of the newest dead delivery, unless a later delivery succeeded.',
  })
  failure!: string | null
}

@ObjectType('Delivery', {
  simpleResolvers: true,
  description: 'One webhook or write that a reaction rule sends for one change.',
})
export class DeliveryType {
  @Field(() => ID, { description: 'A webhook carries it in the header `webhook-id`.' }) id!: string
  @Field(() => String, { description: "The rule's name." }) rule!: string
  @Field(() => ID, { description: 'The id of the change that triggered the rule.' }) changeId!: string
  @Field(() => Int, { description: 'The block of that change.' }) height!: number
  @Field(() => ActionEnum) action!: string
  @Field(() => DeliveryStatusEnum) status!: string
  @Field(() => Int, { description: 'How many times it has been tried.' }) attempts!: number
  @Field(() => DateTimeScalar, {
    nullable: true,
    description: 'When it will be tried next. Null unless it is `WAITING`.',
  })
  nextAttemptAt!: Date | null
  @Field(() => String, { nullable: true, description: 'Why the last failed attempt failed.' }) lastError!: string | null
  @Field(() => String, { nullable: true, description: 'For a write, the id of its extrinsic, as HEIGHT-INDEX.' })
  extrinsic!: string | null
  @Field(() => DateTimeScalar) createdAt!: Date
  @Field(() => DateTimeScalar, { nullable: true }) finishedAt!: Date | null
}

@ObjectType('DeliveryPage', { simpleResolvers: true, description: 'One page of `deliveries`.' })
export class DeliveryPageType {
  @Field(() => [DeliveryType]) deliveries!: DeliveryType[]
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}
