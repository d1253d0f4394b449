import type { Filter } from 'metasave-indexer/client'
import { useSearchParams } from 'wouter'
import { useHeights } from '../data/chain'
import { useMoment } from '../data/moment'
import { excerpt, filterOf, startOf, whole, type Entry, type Excerpt, type Subject } from '../data/selections'
import { useQuery } from '../data/use-query'
import { keyName, numberIn, Value } from '../parts/bytes'
import { HistoryListing } from '../parts/changes'
import { Badge, byteSize, count, inWords, Time } from '../parts/figures'
import { Account, BlockLink, GameLink, Owner } from '../parts/links'
import { Facts, Page, Panel } from '../parts/page'
import { Plot } from '../parts/plot'
import { Answer, Empty } from '../parts/states'
import { TimeSlider } from '../parts/time-slider'

const MOST_POINTS = 2000
/** The hex of a longer key might not fit a request. */
const LONGEST_ASKED = 400_000

const LONG_KEYS =
  'query LongKeys($filter: Filter) { history(filter: $filter, first: 25) { changes { key { size hex } } } }'

const ENTRY = `query Entry($filter: Filter, $at: At) {
  entries(filter: $filter, at: $at, first: 1) { entries { value ${excerpt(2048)} author updatedAt { height time } } }
}`

const NUMBERS = `query Numbers($filter: Filter) {
  history(filter: $filter, order: DESC, first: ${MOST_POINTS}) { hasMore changes { block { height } value ${excerpt(4)} } }
}`

interface Numbers {
  history: { hasMore: boolean; changes: { block: { height: number }; value: Excerpt | null }[] }
}

function NumberPlot({ filter }: { filter: Filter }) {
  const { data } = useQuery<Numbers>(NUMBERS, { filter })
  const { height, moveTo } = useMoment()
  const { best } = useHeights()
  // A block's last write is what it leaves.
  const points = new Map(data?.history.changes.toReversed().map(({ block, value }) => [block.height, numberIn(value)]))
  if (![...points.values()].some((value) => value !== null)) return null
  const [lastHeight, lastValue] = [...points].at(-1)!
  if (best > lastHeight) points.set(best, lastValue)
  return (
    <Panel
      title="Over time"
      aside={data!.history.hasMore && <span className="muted">The last {count(MOST_POINTS)} changes</span>}
    >
      <Plot
        label="The value by block"
        unit="Block"
        along={[...points.keys()]}
        series={[{ label: 'Value', values: [...points.values()], shape: 'steps', colour: 'accent' }]}
        mark={height}
        onPick={moveTo}
        isWhole
      />
    </Panel>
  )
}

/** Keys that start alike are told apart by their sizes. Undefined while a long key is looked up. */
function useKeyFilter(subject: Subject & { key: string }): Filter | undefined {
  const size = Number(subject.key.split('-')[1])
  const filter = filterOf(subject)
  const reading = useQuery<{ history: { changes: { key: { size: number; hex: string } }[] } }>(
    size ? LONG_KEYS : null,
    { filter },
  )
  if (reading.isLoading) return undefined
  const key = reading.data?.history.changes.find(({ key }) => key.size === size)?.key.hex
  return key && size <= LONGEST_ASKED ? filterOf({ ...subject, key }) : filter
}

export function KeyView({ game, route, hex }: { game: string; route: string; hex: string }) {
  const player = useSearchParams()[0].get('player') ?? undefined
  const subject = { game, player, route, key: hex }
  const filter = useKeyFilter(subject)
  const reading = useQuery<{ entries: { entries: Entry[] } }>(filter ? ENTRY : null, { filter, at: useMoment().at })
  const above = (
    <>
      <GameLink game={game} /> / <Owner player={player ?? null} /> <Badge>{inWords(route.toUpperCase())}</Badge>
    </>
  )
  return (
    <Page
      title={keyName(whole(startOf(hex)))}
      above={above}
      below={<code>{hex.length > 130 ? `${hex.slice(0, 130)}…` : hex}</code>}
    >
      <TimeSlider subject={subject} />
      <Panel title="Value">
        <Answer of={reading}>
          {({
            entries: {
              entries: [entry],
            },
          }) =>
            entry ? (
              <Facts
                of={{
                  Value: <Value value={entry.value} isFull />,
                  Size: byteSize(entry.value.size),
                  'Written by': entry.author && <Account address={entry.author} />,
                  'In block': (
                    <>
                      <BlockLink height={entry.updatedAt.height} /> <Time value={entry.updatedAt.time} />
                    </>
                  ),
                }}
              />
            ) : (
              <Empty>This key holds nothing at this block.</Empty>
            )
          }
        </Answer>
      </Panel>
      {filter && !reading.error && (
        <>
          <NumberPlot filter={filter} />
          <HistoryListing title="History" filter={filter} />
        </>
      )}
    </Page>
  )
}
