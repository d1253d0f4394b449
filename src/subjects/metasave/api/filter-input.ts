import { Field, InputType } from 'type-graphql'
import type { Hex } from '../../../chain/chain'
import type { Route } from '../feed/change'
import { filterFrom, type Filter, type FilterRequest } from '../feed/filter'
import type { Context } from '../../../request/context'
import { LimitError } from '../../../request/limit-error'
import { AddressScalar, GameIdScalar, KeyScalar } from '../../../graphql/scalars'
import { RouteEnum, ScopeEnum } from './enums'

@InputType('Filter', {
  description:
    'Selects entries, or their changes. An entry must match every field that is given, and any one item of a list.',
})
export class FilterInput implements FilterRequest {
  @Field(() => [GameIdScalar], { nullable: true, description: 'Only these games.' }) games?: number[] | null
  @Field(() => ScopeEnum, { nullable: true, description: "Only world data, or only players' data." }) scope?:
    Filter['scope'] | null
  @Field(() => [AddressScalar], { nullable: true, description: "Only these players' data." }) players?: Hex[] | null
  @Field(() => RouteEnum, { nullable: true, description: 'Only this route.' }) route?: Route | null
  @Field(() => [KeyScalar], { nullable: true, description: 'Only these keys.' }) keys?: Hex[] | null
  @Field(() => KeyScalar, { nullable: true, description: 'Only keys that start with these bytes.' })
  keyPrefix?: Hex | null
  @Field(() => [FilterInput], {
    nullable: true,
    description:
      "At least one of these filters must match too. Use it to follow, say, one game's world and a player's save in another.",
  })
  anyOf?: FilterInput[] | null
}

export function checkFilterSize({ limits }: Context, what: string, size: number): void {
  if (size <= limits.filterSize) return
  throw new LimitError(
    'filterSize',
    limits,
    `${what} has ${size} items, which is too many`,
    'Split it over several requests.',
  )
}

function sizeOf({ games, players, keys, anyOf }: FilterInput): number {
  const own = (games?.length ?? 0) + (players?.length ?? 0) + (keys?.length ?? 0)
  return (anyOf ?? []).reduce((size, branch) => size + Math.max(1, sizeOf(branch)), own)
}

export async function filterOf(context: Context, input: FilterInput | null | undefined): Promise<Filter> {
  checkFilterSize(context, 'The filter', sizeOf(input ?? {}))
  return filterFrom(input ?? {}, (await context.heads.facts()).addresses)
}
