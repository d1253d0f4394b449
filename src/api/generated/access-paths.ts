// Applies an entity's access path to the arguments of a generated query.
import type { Where } from '../../graphql/openreader-bundle'
import type { AccessPath, Asked, FieldPath, Writing } from '../../request/access-path'
import type { FieldCondition } from './account-filters'
import type { Arguments } from './requested'

/** The conditions that every row must meet. */
const partsOf = (where?: Where): Where[] => (!where ? [] : where.op === 'AND' ? where.args.flatMap(partsOf) : [where])

export function outlineOf({ where, orders, limit, offset }: Arguments): Asked {
  const on = (field: string) => partsOf(where).filter((part) => 'field' in part && part.field === field)
  return {
    operators: (field) => on(field).map(({ op }) => op),
    value: (field) => on(field).flatMap((part) => (part.op === 'eq' ? [part.value] : []))[0],
    sortedBy: Object.keys(orders?.[0] ?? {})[0],
    rows: limit == null ? undefined : limit + (offset ?? 0),
  }
}

/** What an index can answer of a condition, as SQL. */
export function impliedBy(where: FieldCondition, path: FieldPath, writing: Writing): string | undefined {
  switch (where.op) {
    case 'eq':
    case 'in': {
      const values = ('values' in where ? where.values : [where.value]).filter((value) => value != null)
      return values.length > 0 ? path.among?.(values, writing) : undefined
    }
    case 'gt':
    case 'gte':
      return path.beyond?.('>=', where.value, writing)
    case 'lt':
    case 'lte':
      return path.beyond?.('<=', where.value, writing)
    case 'isNull':
      return path.nullWith && `${writing.row}.${path.nullWith} is ${where.yes ? 'null' : 'not null'}`
    default:
      return undefined
  }
}

/** The view of totals, where it can count the rows that meet this condition. */
export function totalsFor({ totals }: AccessPath, where?: Where): string | undefined {
  const isCounted = (part: Where): boolean =>
    'args' in part ? part.args.every(isCounted) : totals!.fields.includes(part.field)
  return totals && partsOf(where).every(isCounted) ? totals.view : undefined
}
