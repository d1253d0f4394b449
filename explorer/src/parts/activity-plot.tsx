import type { Filter } from 'metasave-indexer/client'
import { useMoment } from '../data/moment'
import { useFields, writeFields } from '../data/url-fields'
import { useQuery } from '../data/use-query'
import { plural } from './figures'
import { Panel } from './page'
import { Plot, type Series } from './plot'
import { Answer, Empty } from './states'

const COUNTS = `query Activity($filter: Filter) {
  changeCounts(filter: $filter, spans: 80) { fromHeight toHeight changes missingBlocks }
}`
const PLAYERS = `query ActivePlayers($filter: Filter) {
  changeCounts(filter: $filter, spans: 80) { fromHeight toHeight changes players missingBlocks }
}`

/** To count players the server reads every change, so beyond this many it is asked only on request. */
const FEW_CHANGES = 20_000

interface Counts {
  changeCounts: { fromHeight: number; toHeight: number; changes: number; players?: number; missingBlocks: number }[]
}

/** Changes over the whole chain. With `isTimed`, a click moves the time slider. */
export function ActivityPlot({ filter, isTimed = true }: { filter?: Filter; isTimed?: boolean }) {
  const changes = useQuery<Counts>(COUNTS, { filter })
  const isAsked = useFields().get('count') === 'players'
  const total = changes.data?.changeCounts.reduce((sum, each) => sum + each.changes, 0) ?? 0
  const mayCount = !filter?.players && total > 0
  const countsPlayers = mayCount && (isAsked || (total <= FEW_CHANGES && !changes.isLoading))
  const players = useQuery<Counts>(countsPlayers ? PLAYERS : null, { filter })
  const reading = (players.data || players.error) && !players.isLoading ? players : changes
  const { height, moveTo } = useMoment()
  const [span] = reading.data?.changeCounts ?? []
  const aside = span && (
    <>
      <span className="muted">A bar is {plural(span.toHeight - span.fromHeight + 1, 'block')}</span>
      {mayCount && total > FEW_CHANGES && (
        <button aria-pressed={isAsked} onClick={() => writeFields({ count: isAsked ? undefined : 'players' })}>
          Count players
        </button>
      )}
    </>
  )
  return (
    <Panel title="Activity" aside={aside}>
      <Answer of={reading}>
        {({ changeCounts: counts }) => {
          if (!counts.some(({ changes }) => changes > 0)) return <Empty>Nothing has changed yet.</Empty>
          const figures = (name: 'changes' | 'players') =>
            counts.map((each) => (each.missingBlocks > each.toHeight - each.fromHeight ? null : (each[name] ?? null)))
          const series: Series[] = [{ label: 'Changes', values: figures('changes'), shape: 'bars', colour: 'accent' }]
          if (reading === players)
            series.push({
              label: 'Players',
              values: figures('players'),
              shape: 'line',
              colour: 'teal',
            })
          const along = counts.map(({ fromHeight }) => fromHeight)
          const onPick = (from: number) => isTimed && moveTo(counts[along.indexOf(from)].toHeight)
          return (
            <Plot
              // A plot keeps the series that it began with.
              key={series.length}
              label="Changes by block"
              unit="Block"
              along={along}
              series={series}
              mark={height}
              onPick={onPick}
              isWhole
            />
          )
        }}
      </Answer>
    </Panel>
  )
}
