import { Arg, Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import type { Blob } from '../feed/blob'
import type { BlockRef } from '../../../heads/blocks'
import { At, namesABlock, readAt } from '../../../graphql/at'
import { BlockRefType } from '../../../graphql/block-ref'
import type { Context } from '../../../request/context'
import { AddressScalar } from '../../../graphql/scalars'
import { Condition, isMet, validateCondition } from './condition'
import { checkFilterSize } from './filter-input'
import { readSave } from './save-reader'
import { BlobType } from './types'

@ObjectType({ simpleResolvers: true, description: 'The answer of `check`.' })
class Verdict {
  @Field(() => Boolean, { description: 'Whether all conditions are met.' }) passed!: boolean
  @Field(() => [Boolean], { description: 'Whether each condition is met, in the order given.' }) results!: boolean[]
  @Field(() => [BlobType], {
    nullable: 'items',
    description: 'The value that each condition read. Null for a missing entry.',
  })
  values!: (Blob | null)[]
  @Field(() => BlockRefType, { description: 'The block that was read.' }) block!: BlockRef
}

@Resolver()
export class CheckResolver {
  @Query(() => Verdict, {
    description:
      'Tests whether a player meets all of some conditions, which may be about several games. All are read at one block.',
  })
  async check(
    @Ctx() context: Context,
    @Arg('player', () => AddressScalar, { description: 'The player to test.' }) address: Hex,
    @Arg('conditions', () => [Condition], { description: 'The conditions, each about one entry.' })
    conditions: Condition[],
    @Arg('at', () => At, {
      nullable: true,
      description:
        'The block to read. The default is the finalized block, so that no fork can undo the verdict. With only `atLeast` or `including`, it is the best block.',
    })
    at?: At | null,
  ): Promise<Verdict> {
    checkFilterSize(context, '`conditions`', conditions.length)
    conditions.forEach(validateCondition)
    const player = (await context.heads.facts()).addresses.encode(address)
    // Reading one's own write means the best block, as everywhere else, unless `finalized` is given too.
    const saysOtherwise = namesABlock(at) || (at?.atLeast ?? at?.including) != null

    return readAt(context, saysOtherwise ? at : { finalized: true }, async (sql, block) => {
      const values: (Blob | null)[] = []
      const results: boolean[] = []
      let bytes = 0
      for (const condition of conditions) {
        const { game, scope, route, key, number } = condition
        const query = {
          player: scope === 'PLAYER' ? player : null,
          game,
          route,
          keys: [key],
          height: block.height,
          isBare: true,
          wantsMeaning: number != null,
        }
        const [entry] = await readSave(context, sql, query, bytes)
        values.push(entry?.value ?? null)
        results.push(isMet(condition, entry?.value ?? null, entry?.meaning))
        bytes += entry ? entry.value.size + (entry.meaning?.weightOf(entry.value) ?? 0) : 0
      }
      return { passed: results.every(Boolean), results, values, block }
    })
  }
}
