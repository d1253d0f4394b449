import type { Filter } from 'metasave-indexer/client'
import { useHeights } from '../data/chain'
import { useMoment } from '../data/moment'
import { excerpt, type Change, type Entry } from '../data/selections'
import { useQuery } from '../data/use-query'
import { cutTo, visible } from '../parts/bytes'
import { count } from '../parts/figures'
import { Panel } from '../parts/page'
import { Plot } from '../parts/plot'
import { isAmbiguous, measureOf, numberIn } from '../parts/value'

const MOST_POINTS = 2000
const LONGEST_LABEL = 32

const HELD = `value ${excerpt(4)} reading { type unit number }`

const NUMBERS = `query Numbers($filter: Filter) {
  history(filter: $filter, order: DESC, first: ${MOST_POINTS}) { hasMore changes { block { height } ${HELD} } }
  entries(filter: $filter, first: 1) { entries { ${HELD} } }
}`

type Held = Pick<Change, 'value' | 'reading'>

interface Numbers {
  history: { hasMore: boolean; changes: (Held & Pick<Change, 'block'>)[] }
  entries: { entries: Held[] }
}

/** Plots the values of one type and unit: those of `shown`, the entry at the slider's block, or else the latest. */
export function NumberPlot({ filter, shown }: { filter: Filter; shown: Entry | undefined }) {
  const { data } = useQuery<Numbers>(NUMBERS, { filter })
  const { height, moveTo } = useMoment()
  const { best } = useHeights()
  if (!data) return null
  const { changes, hasMore } = data.history
  // A block's last write is what it leaves.
  const held = new Map<number, Held>(changes.toReversed().map((change) => [change.block.height, change]))
  // A later manifest may read the last write in another way.
  if (best > changes[0]?.block.height) held.set(best, data.entries.entries[0] ?? { value: null, reading: null })

  const reading = (shown ?? changes.find(({ value }) => value))?.reading ?? null
  const numbers = [...held.values()].map((each) =>
    measureOf(each.reading) === measureOf(reading) ? numberIn(each) : null,
  )
  if ([...held.values()].every((each, index) => numbers[index] === null || isAmbiguous(each))) return null
  const values = numbers.map((number) => (number === null ? null : Number(number)))
  const label = reading?.unit ? cutTo(LONGEST_LABEL, `Value in ${visible(reading.unit)}`) : 'Value'
  return (
    <Panel title="Over time" aside={hasMore && <span className="muted">The last {count(MOST_POINTS)} changes</span>}>
      <Plot
        key={measureOf(reading)}
        label="The value by block"
        unit="Block"
        along={[...held.keys()]}
        series={[{ label, values, shape: 'steps', colour: 'accent' }]}
        mark={height}
        onPick={moveTo}
        // The plot's whole steps end at this size.
        isWhole={!reading?.type.startsWith('f') && values.every((value) => Math.abs(value ?? 0) < 1e11)}
      />
    </Panel>
  )
}
