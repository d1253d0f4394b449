// How the generated queries of an entity reach an index, where a field is computed or is stored as an id.
import type { Sql } from '../store/sql'

/** What a condition is written with. */
export interface Writing {
  /** The entity's alias. */
  row: string
  /** Gives the placeholder. */
  parameter(value: unknown): string
  /** The same for an account in any spelling. */
  account(text: string): string
}

/** Each condition here must follow from the one that was asked for. */
export interface FieldPath {
  /** They say the same as that one, which is otherwise checked as well. */
  isExact?: boolean
  /** For `_eq` and `_in`. */
  among?(values: unknown[], writing: Writing): string
  /** For `_gt` and `_gte`, or `_lt` and `_lte`. */
  beyond?(sign: '>=' | '<=', value: unknown, writing: Writing): string | undefined
  /** A column that is null where the field is. */
  nullWith?: string
  /** Columns that are never null, and that sort as the field does. They need no `NULLS FIRST`, which no index has. */
  order?(query: Asked): string[] | undefined
}

/** The outline of a query. */
export interface Asked {
  /** The operators that every row must meet on this field, such as `eq`. */
  operators(field: string): string[]
  /** What every row must have in this field, if anything. */
  value(field: string): unknown
  /** The field that it sorts by first. */
  sortedBy?: string
  /** How many rows it gives or skips, at most. */
  rows?: number
}

/** For where the best view depends on the data. */
export type ViewChoice = (sql: Sql) => Promise<string>

export interface AccessPath {
  /** What to read in place of the entity's own view: one with the same rows, and more columns. */
  view?(query: Asked): string | ViewChoice
  fields: Record<string, FieldPath>
  /** A view whose column `total` sums to the count of rows, under any condition on these fields. */
  totals?: { view: string; fields: string[] }
}

/** The ids are constants to the planner. With plain equality an index gives rows in order, which it does not for a list. */
const amongIds = (column: string, lookUp: string, items: string[]) => {
  const ids = `${lookUp}(array[${items.join(', ')}]::text[])`
  return items.length === 1 ? `${column} = (${ids})[1]` : `${column} = any(${ids})`
}

/** An account that is stored as an id in this column. */
export const accountIn = (column: string): FieldPath => ({
  among: (values, { row, account }) =>
    amongIds(`${row}.${column}`, 'store.account_ids', (values as string[]).map(account)),
  nullWith: column,
  isExact: true,
})

/** The same for the name of a call. */
export const nameIn = (column: string): FieldPath => ({
  among: (values, { row, parameter }) => amongIds(`${row}.${column}`, 'store.name_ids', values.map(parameter)),
  nullWith: column,
  isExact: true,
})

/** An id that holds other fields. `conditionOf` gets the match of `form`, and an id of another form matches no row. */
export const idOfForm = (form: RegExp, conditionOf: (parts: string[], writing: Writing) => string): FieldPath => ({
  among: (ids, writing) =>
    (ids as string[])
      .map((id) => form.exec(id)?.slice(1))
      .map((parts) => (parts ? `(${conditionOf(parts, writing)})` : 'false'))
      .join(' or '),
})

/** The fields of an entity whose id is its height and these columns, each padded with zeros. */
export function placedBy(...columns: string[]): Record<'id' | 'height', FieldPath> {
  const place = ['height', ...columns]
  const form = new RegExp(`^${place.map(() => '(\\d{1,10})').join('-')}(?:-|$)`)
  return {
    id: {
      ...idOfForm(form, (parts, { row }) => place.map((column, at) => `${row}.${column} = ${parts[at]}`).join(' and ')),
      beyond(sign, id, { row }) {
        const height = /^\d{10}(?=-|$)/.exec(id as string)?.[0]
        return height && `${row}.height ${sign} ${height}`
      },
      order: () => place,
    },
    height: { order: () => ['height'] },
  }
}
