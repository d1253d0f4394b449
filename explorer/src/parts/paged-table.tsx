import { usePaging } from '../data/paging'
import { PAGE_SIZE } from './listing'
import { Pager } from './pager'
import { Table, type TableProps } from './table'

/** Rows that are all at hand, a page at a time. */
export function PagedTable<Row>({ rows, ...table }: TableProps<Row>) {
  const paging = usePaging(table.label)
  const pagesBefore = Math.min(paging.pagesBefore, Math.max(0, Math.ceil(rows.length / PAGE_SIZE) - 1))
  const end = (pagesBefore + 1) * PAGE_SIZE
  return (
    <>
      <Table {...table} rows={rows.slice(end - PAGE_SIZE, end)} />
      <Pager paging={{ ...paging, pagesBefore }} next={rows.length > end && {}} />
    </>
  )
}
