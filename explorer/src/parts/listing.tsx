import { useState, type ReactNode } from 'react'
import { useQuery } from '../data/use-query'
import { Panel } from './page'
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
  variables?: object
  /** An answer's rows, and the variables that ask for the page after it. */
  page(data: Data, pagesBefore: number): { rows: Row[]; next?: object | false }
}

/** A panel with a query's rows, a page at a time. */
export function Listing<Data, Row>({
  title,
  query,
  variables,
  page,
  columns,
  empty,
  aside,
  everyMs,
}: ListingProps<Data, Row>) {
  const subject = query + JSON.stringify(variables)
  const [turned, setTurned] = useState({ subject, pages: [] as object[] })
  const pages = turned.subject === subject ? turned.pages : []
  const reading = useQuery<Data>(query, { ...variables, ...pages.at(-1) }, { everyMs })
  const { rows, next } = reading.data === undefined ? { rows: [] } : page(reading.data, pages.length)
  if (empty === null && rows.length === 0 && pages.length === 0 && !reading.error) return null

  return (
    <Panel title={title} aside={aside}>
      <Answer of={reading}>
        {() => (rows.length > 0 ? <Table label={title} rows={rows} columns={columns} /> : <Empty>{empty}</Empty>)}
      </Answer>
      {(next || pages.length > 0) && (
        <footer>
          <span className="muted">Page {pages.length + 1}</span>
          <button disabled={pages.length === 0} onClick={() => setTurned({ subject, pages: pages.slice(0, -1) })}>
            Previous
          </button>
          <button
            disabled={!next}
            onClick={() => next && !reading.isLoading && setTurned({ subject, pages: [...pages, next] })}
          >
            Next
          </button>
        </footer>
      )}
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
  const page = (data: Record<string, Row[]>, before: number) =>
    pageOf(data[list], () => ({ offset: (before + 1) * size }), size)
  return <Listing {...shown} query={query} variables={{ where }} page={page} />
}
