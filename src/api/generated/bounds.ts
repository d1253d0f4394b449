// Makes the database stop at the limit on a response's size, so that neither it nor this process ever holds too much.
// It computes a `with` query only as far as that is read, and `exists` reads no further than the first row too many.

/** What a nested row weighs beyond its text: it becomes several objects before it is sent. */
const NESTED_ROW_BYTES = 100

/** A query and its columns. Where it has nested lists, a last column `is_cut` tells that one of them was too large. */
export interface Rows {
  sql: string
  columns: string[]
  hasLists: boolean
}

/** Keeps the planner from computing a column anew wherever it is named. */
export const computedOnce = (sql: string) => `(select * from (${sql}) rows offset 0) rows`

const IS_OVER = 'exists (select from weighed where is_over)'

function weighed({ sql, hasLists }: Rows, text: string, holdsRows: boolean, room: number): string {
  const nestedRows = `(octet_length(${text}) - octet_length(replace(${text}, '[', '')))::bigint`
  const weight = `octet_length(${text})${holdsRows ? ` + ${NESTED_ROW_BYTES} * ${nestedRows}` : ''}`
  const isOver = `${hasLists ? 'is_cut or ' : ''}sum(${weight}) over (rows unbounded preceding) > ${room}`
  return `with weighed as materialized (select *, ${isOver} as is_over from ${computedOnce(sql)})`
}

/** The column `row` of all rows as one JSON array, or null if they weigh more than `room`. */
export const listWithin = (rows: Rows, room: number) =>
  `(${weighed(rows, 'row::text', true, room)}
    select (select coalesce(json_agg(row), '[]') from weighed) where not ${IS_OVER})`

/** Each row begins with `is_over`. If they weigh more than `room`, there is one row, and that alone is set. */
export function pageWithin(rows: Rows, room: number, mostRows: number): string {
  const page = { ...rows, sql: `select * from (${rows.sql}) rows limit ${mostRows}` }
  return `${weighed(page, 'rows::text', rows.hasLists, room)}
          select ${['is_over', ...rows.columns].join(', ')} from weighed where not ${IS_OVER}
          union all select ${['true', ...rows.columns.map(() => 'null')].join(', ')} where ${IS_OVER}`
}
