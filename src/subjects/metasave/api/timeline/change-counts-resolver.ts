import { Arg, Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { UserError } from '../../../../errors'
import { conditionOf } from '../../feed/filter'
import { checkHeight, readAt } from '../../../../graphql/at'
import { blocksIn, checkOutsideGaps, gapsWithin } from '../../../../heads/gaps'
import { checkKept } from '../../../../heads/history'
import type { Context } from '../../../../request/context'
import { FilterInput, filterOf } from '../filter-input'

const MOST_SPANS = 1000

@ObjectType({ simpleResolvers: true })
class ChangeCount {
  @Field(() => Int) fromHeight!: number
  @Field(() => Int) toHeight!: number
  @Field(() => Int) changes!: number
  @Field(() => Int, { description: 'How many players’ data changed.' }) players!: number
  @Field(() => Int, { description: 'How many of its blocks are in gaps, and so not counted.' }) missingBlocks!: number
}

@Resolver()
export class ChangeCountsResolver {
  @Query(() => [ChangeCount], { description: 'Changes over time, in at most `spans` runs of equally many blocks.' })
  async changeCounts(
    @Ctx() context: Context,
    @Arg('filter', () => FilterInput, { nullable: true }) input: FilterInput | null | undefined,
    @Arg('fromHeight', () => Int, { nullable: true }) fromHeight: number | null | undefined,
    @Arg('toHeight', () => Int, { nullable: true }) toHeight: number | null | undefined,
    @Arg('spans', () => Int, { defaultValue: 100 }) spans: number,
  ): Promise<ChangeCount[]> {
    checkHeight('fromHeight', fromHeight)
    checkHeight('toHeight', toHeight)
    if (spans < 1 || spans > MOST_SPANS)
      throw new UserError('BAD_INPUT', `\`spans\` is ${spans}. Give 1 to ${MOST_SPANS}.`)
    const filter = await filterOf(context, input)

    return readAt(context, null, async (sql, best, head) => {
      checkKept(head, fromHeight, toHeight)
      const [from, to] = [Math.max(fromHeight ?? 0, head.firstHeight), Math.min(toHeight ?? best.height, best.height)]
      if (from > to) return []
      checkOutsideGaps(head.gaps, from, to)
      const width = Math.ceil((to - from + 1) / spans)
      const counts = Array.from({ length: Math.ceil((to - from + 1) / width) }, (_, span) => {
        const [first, last] = [from + span * width, Math.min(to, from + (span + 1) * width - 1)]
        const missingBlocks = blocksIn(...gapsWithin(head.gaps, first, last))
        return { fromHeight: first, toHeight: last, changes: 0, players: 0, missingBlocks }
      })
      const values: unknown[] = [from, to, width]
      const rows = await sql.query<{ span: number; changes: number; players: number }>(
        `select (height - $1) / $3 as span, count(*)::integer as changes, count(distinct player_id)::integer as players
         from store.changes c where height between $1::integer and $2 and ${conditionOf(filter, 'c', values)} group by 1`,
        values,
      )
      for (const { span, ...counted } of rows) Object.assign(counts[span], counted)
      return counts
    })
  }
}
