import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, Info, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { UserError } from '../../../../errors'
import { changesBetween } from '../../feed/change-queries'
import { fewEntries } from '../../feed/few-entries'
import { conditionOf, type Filter } from '../../feed/filter'
import { asksFor } from '../../../../graphql/selection'
import { WHOLE_BLOCK } from '../../../../heads/cursor'
import { checkHeight, readAt } from '../../../../graphql/at'
import { blocksIn, checkOutsideGaps, gapsWithin } from '../../../../heads/gaps'
import { checkKept } from '../../../../heads/history'
import type { Context } from '../../../../request/context'
import type { Sql } from '../../../../store/sql'
import { ALL_GAMES } from '../../running-counts'
import { FilterInput, filterOf } from '../filter-input'

const MOST_SPANS = 1000
const PLAYERS = new Set(['players'])

@ObjectType({ simpleResolvers: true, description: 'The number of changes in one span of blocks.' })
class ChangeCount {
  @Field(() => Int, { description: "The span's first block." }) fromHeight!: number
  @Field(() => Int, { description: "The span's last block." }) toHeight!: number
  @Field(() => Int) changes!: number
  @Field(() => Int, {
    description: "How many players' data changed. Selecting this makes the query read every matching change.",
  })
  players!: number
  @Field(() => Int, { description: "How many of the span's blocks are in `status.gaps`, and so not counted." })
  missingBlocks!: number
}

type Spans = [from: number, to: number, width: number]
type Counted = { span: number; changes: number; players?: number }

function readTotals(sql: Sql, { games = [ALL_GAMES] }: Filter, spans: Spans): Promise<Counted[]> {
  return sql.prepared<Counted>(
    `select * from (
       select span, (total - lag(total) over (order by span))::integer as changes from (
         select span, sum(store.changes_up_to(game, least($2::integer, $1::integer + (span + 1)::bigint * $3::integer - 1)::integer)) as total
         from generate_series(-1, ($2::integer - $1::integer) / $3::integer) span, unnest($4::bigint[]) game group by span
       ) totals
     ) counts where span >= 0`,
    [...spans, [...new Set(games)]],
  )
}

async function countRows(sql: Sql, filter: Filter, spans: Spans): Promise<Counted[]> {
  const entries = await fewEntries(sql, filter, changesBetween([spans[0], 0], [spans[1], WHOLE_BLOCK], 2 ** 31))
  const values: unknown[] = [...spans]
  const matching = entries ? `entry = any($${values.push(entries)}::bigint[])` : conditionOf(filter, 'c', values)
  // Two groupings can hash, where `count(distinct …)` would sort.
  return sql.query<Counted>(
    `select span, sum(count)::integer as changes, count(player_id)::integer as players from (
       select (height - $1) / $3 as span, player_id, count(*) from store.change_rows c
       where height between $1::integer and $2 and ${matching} group by 1, 2
     ) visits group by span`,
    values,
  )
}

@Resolver()
export class ChangeCountsResolver {
  @Query(() => [ChangeCount], {
    description:
      'Counts changes over time, for a chart. The range of blocks is cut into spans of equal length, of which the last may be shorter.',
  })
  async changeCounts(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('filter', () => FilterInput, { nullable: true }) input: FilterInput | null | undefined,
    @Arg('fromHeight', () => Int, { nullable: true }) fromHeight: number | null | undefined,
    @Arg('toHeight', () => Int, { nullable: true }) toHeight: number | null | undefined,
    @Arg('spans', () => Int, {
      defaultValue: 100,
      description: 'The most spans to cut the range into, from 1 to 1000.',
    })
    spans: number,
  ): Promise<ChangeCount[]> {
    checkHeight('fromHeight', fromHeight)
    checkHeight('toHeight', toHeight)
    if (spans < 1 || spans > MOST_SPANS)
      throw new UserError('BAD_INPUT', `\`spans\` is ${spans}. Give 1 to ${MOST_SPANS}.`)
    const filter = await filterOf(context, input)
    const asksForPlayers = asksFor(info, PLAYERS)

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
      const isTotalled = Object.entries(filter).every(([name, value]) => name === 'games' || value === undefined)
      const rows = await (isTotalled && !asksForPlayers ? readTotals : countRows)(sql, filter, [from, to, width])
      for (const { span, ...counted } of rows) Object.assign(counts[span], counted)
      return counts
    })
  }
}
