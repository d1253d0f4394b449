import type { ReactNode } from 'react'
import { usePaging } from '../data/paging'
import { useQuery } from '../data/use-query'
import { Panel } from './page'
import { Pager } from './pager'
import { Answer, Empty } from './states'
import { Table, type Columns } from './table'

export const PAGE_SIZE = 25

interface Shown<Row> {
  title: string
  columns: Columns<Row>
  /** What to say where there is no row. With null, the whole panel is left out. */
  empty: string | null
  aside?: ReactNode
  everyMs?: number
}

interface ListingProps<Data, Row> extends Shown<Row> {
  query: string
  /** A function, where a page is asked for by its number and needs no cursor. */
  variables?: object | ((pagesBefore: number) => object)
  /** An answer's rows, and the variables that ask for the page after it. */
  page(data: Data, pagesBefore: number): { rows: Row[]; next?: object | false }
  /** Stands under the rows. */
  note?(data: Data): ReactNode
}

/** A panel with a query's rows, a page at a time. The URL keeps the page under the title, which no other list may share. */
export function Listing<Data, Row>({
  title,
  query,
  variables,
  page,
  columns,
  empty,
  aside,
  everyMs,
  note,
}: ListingProps<Data, Row>) {
  const isNumbered = typeof variables === 'function'
  const paging = usePaging(title, isNumbered ? undefined : query)
  const { pagesBefore, start } = paging
  const reading = useQuery<Data>(query, isNumbered ? variables(pagesBefore) : { ...variables, ...start }, { everyMs })
  const { rows, next } = reading.data === undefined ? { rows: [] } : page(reading.data, pagesBefore)
  if (empty === null && rows.length === 0 && pagesBefore === 0 && !reading.error) return null

  const nothing = <Empty>{pagesBefore > 0 ? 'The list ends before this page.' : empty}</Empty>
  return (
    <Panel title={title} aside={aside}>
      <Answer of={reading}>
        {() => (rows.length > 0 ? <Table label={title} rows={rows} columns={columns} /> : nothing)}
      </Answer>
      {note && rows.length > 0 && <footer className="muted">{note(reading.data!)}</footer>}
      <Pager paging={paging} next={next} isLoading={reading.isLoading} />
    </Panel>
  )
}

/** For a list that was asked for one row more than a page holds. */
export function pageOf<Row>(rows: Row[], next: (last: Row) => object, size = PAGE_SIZE) {
  return { rows: rows.slice(0, size), next: rows.length > size && next(rows[size - 1]) }
}

interface EntitiesProps<Row> extends Shown<Row> {
  /** The entity's type and its generated list, as in `Era.eras`. */
  of: string
  where?: object
  orderBy: string
  select: string
  size?: number
}

/** A listing of one of the generated queries. */
export function Entities<Row>({ of, where, orderBy, select, size = PAGE_SIZE, ...shown }: EntitiesProps<Row>) {
  const [type, list] = of.split('.')
  const name = list[0].toUpperCase() + list.slice(1)
  const query = `query ${name}($where: ${type}WhereInput, $offset: Int) {
    ${list}(where: $where, orderBy: [${orderBy}], limit: ${size + 1}, offset: $offset) { ${select} }
  }`
  const page = (data: Record<string, Row[]>) => pageOf(data[list], () => ({}), size)
  return <Listing {...shown} query={query} variables={(before) => ({ where, offset: before * size })} page={page} />
}
