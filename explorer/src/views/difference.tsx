import type { FormEvent, ReactNode } from 'react'
import { useHeights } from '../data/chain'
import { stepBetween } from '../data/decimals'
import { parseWhole } from '../data/moment'
import {
  CONTRAST,
  filterOf,
  PLACE,
  READING,
  startOf,
  VALUE,
  whole,
  type Contrast,
  type Excerpt,
  type Place,
  type Subject,
  type Typed,
} from '../data/selections'
import { setFields, useFields } from '../data/url-fields'
import { keyName } from '../parts/bytes'
import { DifferingParts, mayHide } from '../parts/contrast'
import { Badge, byteSize, count } from '../parts/figures'
import { Account, GameLink, KeyLink, keyPath, LinkedHeight, Owner, TimedLink } from '../parts/links'
import { Listing } from '../parts/listing'
import { Page, Panel } from '../parts/page'
import { isAmbiguous, measureOf, numberIn, Value } from '../parts/value'

const DIFFERENCE = `query Difference($filter: Filter, $from: Int!, $to: Int!, $after: Cursor) {
  difference(filter: $filter, fromHeight: $from, toHeight: $to, first: 50, after: $after, unpinned: true) {
    cursor hasMore entries { ${PLACE} from ${VALUE} fromReading ${READING} to ${VALUE} toReading ${READING} ${CONTRAST} }
  }
}`

interface Differing extends Place {
  from: Excerpt | null
  fromReading: Typed | null
  to: Excerpt | null
  toReading: Typed | null
  contrast: Contrast | null
}

function Summary({ from, fromReading, to, toReading }: Differing) {
  if (!from || !to) return from ? <Badge tone="bad">Removed</Badge> : <Badge tone="good">Added</Badge>
  const sides = [
    { value: from, reading: fromReading },
    { value: to, reading: toReading },
  ]
  const [before, after] = sides.map((side) => (isAmbiguous(side) ? null : numberIn(side)))
  const isStep = before !== null && after !== null && measureOf(fromReading) === measureOf(toReading)
  return <Badge tone="accent">{isStep ? stepBetween(before, after) : 'Changed'}</Badge>
}

function Side({ entry, side }: { entry: Differing; side: 'from' | 'to' }) {
  const sides = {
    from: { value: entry.from, reading: entry.fromReading },
    to: { value: entry.to, reading: entry.toReading },
  }
  const { value } = sides[side]
  const { contrast } = entry
  if (!value || !contrast || !mayHide(sides.from, sides.to)) return <Value {...sides[side]} />
  return (
    <>
      <DifferingParts contrast={contrast} side={side} />
      <TimedLink to={keyPath(entry)} search={{ player: entry.player }} className="small">
        Open ({byteSize(value.size)})
      </TimedLink>
    </>
  )
}

export function DifferenceView() {
  const search = useFields()
  const { first, best } = useHeights()
  const given = Object.fromEntries(search)
  const { game, player, key }: Subject = given
  const [from, to] = [parseWhole(given.from) ?? first, parseWhole(given.to) ?? best]

  function compare(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault()
    setFields(Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>, { isStep: true })
  }

  const at = (height: number, cell: ReactNode) => <LinkedHeight.Provider value={height}>{cell}</LinkedHeight.Provider>
  /** An entry's links lead to the `to` block, unless only the other holds it. */
  const whereHeld = (entry: Differing) => (entry.to ? to : from)

  const above = at(
    to,
    <>
      {game ? <GameLink game={game} /> : 'All games'} {player && <Account address={player} />}{' '}
      {key && <bdi>{keyName(whole(startOf(key)))}</bdi>}
    </>,
  )
  return (
    <Page title="Difference" above={above}>
      <Panel title="Between two blocks">
        <form className="fields" onSubmit={compare} key={search.toString()}>
          <label>
            From block <input name="from" type="number" required min={first} max={best} defaultValue={from} />
          </label>
          <label>
            To block <input name="to" type="number" required min={first} max={best} defaultValue={to} />
          </label>
          <button className="primary">Compare</button>
        </form>
      </Panel>
      <Listing<{ difference: { entries: Differing[]; cursor: string; hasMore: boolean } }, Differing>
        title="Entries that differ"
        query={DIFFERENCE}
        variables={{ filter: filterOf(given), from, to }}
        page={({ difference }) => ({
          rows: difference.entries,
          next: difference.hasMore && { after: difference.cursor },
        })}
        empty="Both blocks hold the same."
        columns={{
          Key: (entry) => at(whereHeld(entry), <KeyLink place={entry} />),
          Difference: Summary,
          [`From #${count(from)}`]: (entry) => at(from, <Side entry={entry} side="from" />),
          [`To #${count(to)}`]: (entry) => at(to, <Side entry={entry} side="to" />),
          Game: !game && ((entry) => at(whereHeld(entry), <GameLink game={entry.game} />)),
          Owner: !player && ((entry) => at(whereHeld(entry), <Owner player={entry.player} />)),
        }}
      />
    </Page>
  )
}
