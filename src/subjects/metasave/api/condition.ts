import { needOf, passes, type Typing } from 'metasave-indexer/client/verified'
import { Field, InputType, Int } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import { UserError } from '../../../errors'
import { DecimalScalar } from '../../../graphql/decimal'
import { GameIdScalar, KeyScalar } from '../../../graphql/scalars'
import { valueWithheld } from '../../../redaction/withheld'
import type { Blob } from '../feed/blob'
import type { Route } from '../feed/change'
import { bytesOf } from '../feed/filter'
import { ComparisonEnum, RouteEnum, ScopeEnum } from './enums'

@InputType({
  description:
    'A test of one entry. `EQ` and `NE` need one of `number`, `int32` and `value`. `LT`, `LTE`, `GT` and `GTE` need `number` or `int32`. A missing entry meets only `ABSENT`.',
})
export class Condition {
  @Field(() => GameIdScalar, { description: 'The game that the entry belongs to.' }) game!: number
  @Field(() => ScopeEnum, { defaultValue: 'PLAYER', description: "Whether the entry is the player's or the world's." })
  scope!: keyof typeof ScopeEnum
  @Field(() => RouteEnum, { defaultValue: 'EXTERNAL' }) route!: Route
  @Field(() => KeyScalar, { description: "The entry's key." }) key!: Hex
  @Field(() => ComparisonEnum, { description: 'How to compare the entry.' }) is!: keyof typeof ComparisonEnum
  @Field(() => Int, {
    nullable: true,
    description: 'Compare with this integer, as four little-endian bytes, whatever the manifest says.',
  })
  int32?: number | null
  @Field(() => KeyScalar, { nullable: true, description: 'Compare with these bytes, whatever the manifest says.' })
  value?: Hex | null
  @Field(() => DecimalScalar, {
    nullable: true,
    description:
      'Compare with this number, by the type that the manifest declares. For an `f32` it is first rounded to one. A value that does not fit its type, or is not a number, fails every comparison, even `NE`.',
  })
  number?: string | null
  @Field(() => [String], {
    nullable: true,
    description: 'Where the number is inside a composite or JSON value: field names, and list indexes from "0".',
  })
  path?: string[] | null
}

export function validateCondition(condition: Condition, index: number): void {
  const need = needOf(condition)
  if (need) throw new UserError('BAD_INPUT', `conditions[${index}]: ${condition.is} ${need}.`)
}

/** Only `number` looks at `typing`. */
export function isMet(condition: Condition, held: Blob | null, typing: Typing | undefined): boolean {
  if (held?.withheld && condition.is !== 'EXISTS' && condition.is !== 'ABSENT')
    throw valueWithheld('An entry that a condition compares')
  const value = condition.value == null ? null : bytesOf(condition.value)
  return passes({ ...condition, value }, held?.bytes ?? null, typing)
}
