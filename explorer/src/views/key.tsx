import { manifests, type Filter, type Route } from 'metasave-indexer/client'
import { declarationOf, useManifest } from '../data/manifest'
import { useMoment } from '../data/moment'
import { excerpt, filterOf, isWithheld, startOf, typed, whole, type Entry, type Subject } from '../data/selections'
import { useFields } from '../data/url-fields'
import { useQuery } from '../data/use-query'
import { cutTo, keyName } from '../parts/bytes'
import { HistoryListing } from '../parts/changes'
import { Better, ManifestProblem, Prose, TypeOf } from '../parts/declaration'
import { Badge, byteSize, inWords, Time } from '../parts/figures'
import { Account, BlockLink, GameLink, Owner } from '../parts/links'
import { Facts, Page, Panel } from '../parts/page'
import { Answer, Empty } from '../parts/states'
import { TimeSlider } from '../parts/time-slider'
import { Unit, Value, Withheld } from '../parts/value'
import { NumberPlot } from './number-plot'

/** The hex of a longer key might not fit a request. */
const LONGEST_ASKED = 400_000

const LONG_KEYS =
  'query LongKeys($filter: Filter) { history(filter: $filter, first: 25) { changes { key { size hex } } } }'

const ENTRY = `query Entry($filter: Filter, $at: At) {
  entries(filter: $filter, at: $at, first: 1) {
    entries { value ${excerpt(2048)} reading ${typed(4096)} author updatedAt { height time } }
  }
}`

/** Keys that start alike are told apart by their sizes. Undefined while a long key is looked up. */
export function useKeyFilter(subject: Subject & { key: string }): Filter | undefined {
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
  const player = useFields().get('player') || undefined
  const subject = { game, player, route, key: hex }
  const filter = useKeyFilter(subject)
  const reading = useQuery<{ entries: { entries: Entry[] } }>(filter ? ENTRY : null, { filter, at: useMoment().at })
  const manifest = useManifest(game).data?.manifest
  // Any one more byte keeps the start of a long key from passing for a whole one.
  const key = hex.replace(/-.*/, '00')
  const scope = player === undefined ? 'WORLD' : 'PLAYER'
  const declared = declarationOf(manifest ?? null, { scope, route: route.toUpperCase() as Route, key })
  const above = (
    <>
      <GameLink game={game} /> / <Owner player={player ?? null} /> <Badge>{inWords(route.toUpperCase())}</Badge>
    </>
  )
  return (
    <Page title={keyName(whole(startOf(hex)))} above={above} below={<code>{cutTo(130, hex)}</code>}>
      <TimeSlider subject={subject}>
        <ManifestProblem manifest={manifest} />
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
                    Value: <Value value={entry.value} reading={entry.reading} isFull />,
                    Type: manifest !== undefined && <TypeOf declared={declared} />,
                    Unit: declared?.unit ? <Unit unit={declared.unit} /> : null,
                    Better: declared && manifests.isNumeric(declared.type) && <Better {...declared} />,
                    Description: declared?.description ? <Prose text={declared.description} /> : null,
                    Size: isWithheld(entry.value) ? <Withheld /> : byteSize(entry.value.size),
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
            <NumberPlot filter={filter} shown={reading.data?.entries.entries[0]} />
            <HistoryListing title="History" filter={filter} />
          </>
        )}
      </TimeSlider>
    </Page>
  )
}
