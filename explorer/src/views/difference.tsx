import type { FormEvent } from 'react'
import { useSearchParams } from 'wouter'
import { useHeights } from '../data/chain'
import { stepBetween } from '../data/decimals'
import { parseWhole } from '../data/moment'
import {
  filterOf,
  PLACE,
  READING,
  startOf,
  VALUE,
  whole,
  type Excerpt,
  type Place,
  type Subject,
  type Typed,
} from '../data/selections'
import { keyName } from '../parts/bytes'
import { Badge, count } from '../parts/figures'
import { Account, GameLink, KeyLink, Owner } from '../parts/links'
import { Listing } from '../parts/listing'
import { Page, Panel } from '../parts/page'
import { isAmbiguous, measureOf, numberIn, Value } from '../parts/value'

const DIFFERENCE = `query Difference($filter: Filter, $from: Int!, $to: Int!, $after: Cursor) {
  difference(filter: $filter, fromHeight: $from, toHeight: $to, first: 50, after: $after) {
    cursor hasMore entries { ${PLACE} from ${VALUE} fromReading ${READING} to ${VALUE} toReading ${READING} }
  }
}`

interface Differing extends Place {
  from: Excerpt | null
  fromReading: Typed | null
  to: Excerpt | null
  toReading: Typed | null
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

export function DifferenceView() {
  const [search, setSearch] = useSearchParams()
  const { first, best } = useHeights()
  const given = Object.fromEntries(search)
  const { game, player, key }: Subject = given
  const [from, to] = [parseWhole(given.from) ?? first, parseWhole(given.to) ?? best]

  function compare(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault()
    setSearch({ ...given, ...(Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>) })
  }

  const above = (
    <>
      {game ? <GameLink game={game} /> : 'All games'} {player && <Account address={player} />}{' '}
      {key && <bdi>{keyName(whole(startOf(key)))}</bdi>}
    </>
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
          Key: (entry) => <KeyLink place={entry} />,
          Difference: Summary,
          [`From #${count(from)}`]: (entry) => <Value value={entry.from} reading={entry.fromReading} />,
          [`To #${count(to)}`]: (entry) => <Value value={entry.to} reading={entry.toReading} />,
          Game: !game && ((entry) => <GameLink game={entry.game} />),
          Of: !player && ((entry) => <Owner player={entry.player} />),
        }}
      />
    </Page>
  )
}
