import { Arg, Ctx, Field, InputType, Int, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import { UserError } from '../../../errors'
import type { Blob } from '../feed/blob'
import type { BlockRef } from '../../../heads/blocks'
import type { Route } from '../feed/change'
import { At, namesABlock, readAt } from '../../../graphql/at'
import { BlockRefType } from '../../../graphql/block-ref'
import type { Context } from '../../../request/context'
import { AddressScalar, GameIdScalar, KeyScalar } from '../../../graphql/scalars'
import { ComparisonEnum, RouteEnum, ScopeEnum } from './enums'
import { bytesOf } from '../feed/filter'
import { checkFilterSize } from './filter-input'
import { readSave } from './save-reader'
import { BlobType } from './types'

@InputType({
  description: 'A missing entry meets ABSENT and nothing else. Give one of int32 and value; LT to GTE need int32.',
})
class Condition {
  @Field(() => GameIdScalar) game!: number
  @Field(() => ScopeEnum, { defaultValue: 'PLAYER' }) scope!: keyof typeof ScopeEnum
  @Field(() => RouteEnum, { defaultValue: 'EXTERNAL' }) route!: Route
  @Field(() => KeyScalar) key!: Hex
  @Field(() => ComparisonEnum) is!: keyof typeof ComparisonEnum
  @Field(() => Int, { nullable: true }) int32?: number | null
  @Field(() => KeyScalar, { nullable: true }) value?: Hex | null
}

@ObjectType({ simpleResolvers: true })
class Verdict {
  @Field(() => Boolean) passed!: boolean
  @Field(() => [Boolean], { description: 'One for each condition, in order.' }) results!: boolean[]
  @Field(() => [BlobType], { nullable: 'items', description: 'What each condition read.' }) values!: (Blob | null)[]
  @Field(() => BlockRefType) block!: BlockRef
}

function validate({ is, int32, value }: Condition, index: number): void {
  const given = Number(int32 != null) + Number(value != null)
  let need: string | undefined
  if (is === 'EXISTS' || is === 'ABSENT') need = given > 0 ? 'takes neither int32 nor value' : undefined
  else if (is === 'EQ' || is === 'NE') need = given !== 1 ? 'needs one of int32 and value' : undefined
  else need = int32 == null || given > 1 ? 'needs int32, and no value' : undefined
  if (need) throw new UserError('BAD_INPUT', `conditions[${index}]: ${is} ${need}.`)
}

function isMet({ is, int32, value }: Condition, held: Blob | null): boolean {
  if (!held || is === 'ABSENT') return !held && is === 'ABSENT'
  if (is === 'EXISTS') return true
  if (is === 'EQ' || is === 'NE')
    return (is === 'EQ') === (value == null ? held.int32 === int32 : held.bytes.equals(bytesOf(value)))
  if (held.int32 === null) return false
  const excess = held.int32 - int32!
  return { LT: excess < 0, LTE: excess <= 0, GT: excess > 0, GTE: excess >= 0 }[is]
}

@Resolver()
export class CheckResolver {
  @Query(() => Verdict, {
    description:
      'Whether a player meets all conditions, across games, at one block: the finalized one unless `at` says otherwise.',
  })
  async check(
    @Ctx() context: Context,
    @Arg('player', () => AddressScalar) address: Hex,
    @Arg('conditions', () => [Condition]) conditions: Condition[],
    @Arg('at', () => At, { nullable: true }) at?: At | null,
  ): Promise<Verdict> {
    checkFilterSize(context, '`conditions`', conditions.length)
    conditions.forEach(validate)
    const player = (await context.heads.facts()).addresses.encode(address)
    // Reading one's own write means the best block, as everywhere else, unless `finalized` is given too.
    const saysOtherwise = namesABlock(at) || (at?.atLeast ?? at?.including) != null

    return readAt(context, saysOtherwise ? at : { finalized: true }, async (sql, block) => {
      const values: (Blob | null)[] = []
      let bytes = 0
      for (const { game, scope, route, key } of conditions) {
        const query = {
          player: scope === 'PLAYER' ? player : null,
          game,
          route,
          keys: [key],
          height: block.height,
          isBare: true,
        }
        const [entry] = await readSave(context, sql, query, bytes)
        values.push(entry?.value ?? null)
        bytes += entry?.value.size ?? 0
      }
      const results = conditions.map((condition, index) => isMet(condition, values[index]))
      return { passed: results.every(Boolean), results, values, block }
    })
  }
}
