import { Link, Redirect } from 'wouter'
import { usePaging } from '../../data/paging'
import { useFields } from '../../data/url-fields'
import { Badge } from '../../parts/figures'
import { PAGE_SIZE } from '../../parts/listing'
import { Page, Panel } from '../../parts/page'
import { Pager } from '../../parts/pager'
import { Empty, Failure, Loading } from '../../parts/states'
import { Table, type Columns } from '../../parts/table'
import type { Match } from './finder'
import { FINDERS } from './finders'

function hintFor(words: string): string {
  if (/^[1-9A-HJ-NP-Za-km-z]{46,49}$/.test(words)) return 'If this is an address, it has a typing error.'
  return /^\w{6}…\w{5}$/.test(words) ? 'This looks like a shortened address or hash. Search needs all of it.' : ''
}

const COLUMNS: Columns<Match> = {
  Match: ({ name, href }) => (
    <Link href={href}>
      <bdi>{name}</bdi>
    </Link>
  ),
  Kind: ({ kind }) => <Badge>{kind}</Badge>,
  Details: ({ where }) => where && <bdi>{where}</bdi>,
}

function Results({ words }: { words: string }) {
  const paging = usePaging('Matches')
  const end = (paging.pagesBefore + 1) * PAGE_SIZE
  const readings = FINDERS.map((useFinder) => useFinder({ words, limit: end + 1 }))
  if (readings.some(({ isLoading }) => isLoading)) return <Loading />

  const matches = readings.flatMap(({ data }) => data ?? [])
  const failed = readings.find(({ error }) => error)
  if (matches.length === 1 && !failed) return <Redirect to={matches[0].href} replace />
  const rows = matches.slice(end - PAGE_SIZE, end)
  const nothing = matches.length > 0 ? 'The list ends before this page.' : `Nothing matches. ${hintFor(words)}`
  return (
    <>
      {failed && <Failure error={failed.error!} retry={failed.retry} />}
      {rows.length > 0 ? <Table label="Matches" rows={rows} columns={COLUMNS} /> : !failed && <Empty>{nothing}</Empty>}
      <Pager paging={paging} next={matches.length > end && {}} />
    </>
  )
}

export function SearchView() {
  const words = useFields().get('q')?.trim() ?? ''
  return (
    <Page title="Search" below={<bdi>{words}</bdi>}>
      <Panel title="Matches">
        {words ? <Results key={words} words={words} /> : <Empty>Type in the search box.</Empty>}
      </Panel>
    </Page>
  )
}
