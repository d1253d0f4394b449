import type { Filter } from 'metasave-indexer/client'
import { useMoment } from '../data/moment'
import { useQuery } from '../data/use-query'
import { plural } from './figures'
import { Panel } from './page'
import { Plot, type Series } from './plot'
import { Answer, Empty } from './states'

const COUNTS = `query Activity($filter: Filter) {
  changeCounts(filter: $filter, spans: 80) { fromHeight toHeight changes players missingBlocks }
}`

interface Counts {
  changeCounts: { fromHeight: number; toHeight: number; changes: number; players: number; missingBlocks: number }[]
}

/** Changes over the whole chain. With `isTimed`, a click moves the time slider. */
export function ActivityPlot({ filter, isTimed = true }: { filter?: Filter; isTimed?: boolean }) {
  const reading = useQuery<Counts>(COUNTS, { filter })
  const { height, moveTo } = useMoment()
  const [span] = reading.data?.changeCounts ?? []
  const aside = span && <span className="muted">A bar is {plural(span.toHeight - span.fromHeight + 1, 'block')}</span>
  return (
    <Panel title="Activity" aside={aside}>
      <Answer of={reading}>
        {({ changeCounts: counts }) => {
          if (!counts.some(({ changes }) => changes > 0)) return <Empty>Nothing has changed yet.</Empty>
          const figures = (name: 'changes' | 'players') =>
            counts.map((each) => (each.missingBlocks > each.toHeight - each.fromHeight ? null : each[name]))
          const series: Series[] = [{ label: 'Changes', values: figures('changes'), shape: 'bars', colour: 'accent' }]
          if (!filter?.players)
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
