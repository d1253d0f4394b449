import { manifests, type Order } from 'metasave-indexer/client'
import type { ReactNode } from 'react'
import type { GameKey } from '../../data/manifest'
import { useMoment } from '../../data/moment'
import { READING, VALUE, whole, type Entry } from '../../data/selections'
import { count } from '../../parts/figures'
import { Account, keyPath, TimedLink } from '../../parts/links'
import { Listing, PAGE_SIZE } from '../../parts/listing'
import { Value } from '../../parts/value'

// The entry itself comes along, so that a score and its type are of one block.
const RANKING = `query Ranking($game: GameId!, $key: Key!, $route: Route!, $order: Order!, $at: At, $after: Cursor) {
  ranking(game: $game, key: $key, route: $route, order: $order, first: ${PAGE_SIZE}, show: [$key], at: $at, after: $after, unpinned: true) {
    total cursor hasMore places { rank player score entries { route value ${VALUE} reading ${READING} } }
  }
}`

interface Place {
  rank: number
  player: string
  score: string
  entries: Pick<Entry, 'route' | 'value' | 'reading'>[]
}

interface Ranking {
  ranking: { total: number; places: Place[]; cursor: string; hasMore: boolean }
}

/** With the score's size, as a share of the largest on the page. */
type Row = Place & { share: number }

interface RanksProps {
  game: string
  board: GameKey
  declared: manifests.DeclaredKey | null
  order: Order
  aside: ReactNode
}

const Rank = ({ rank }: Place) => <span className={rank <= 3 ? 'rank leading' : 'rank'}>{count(rank)}</span>

const Scale = ({ score, share }: Row) => (
  <span className="bar">
    <span className={Number(score) < 0 ? 'nay' : undefined} style={{ width: `${100 * share}%` }} />
  </span>
)

function rankingPage({ ranking: { places, cursor, hasMore } }: Ranking) {
  const sizeOf = ({ score }: Place) => Math.abs(Number(score))
  const largest = Math.max(...places.map(sizeOf)) || 1
  return {
    rows: places.map((place) => ({ ...place, share: sizeOf(place) / largest })),
    next: hasMore && { after: cursor },
  }
}

export function Ranks({ game, board: { key, route }, declared, order, aside }: RanksProps) {
  function Score({ player, entries }: Place) {
    const entry = entries.find((each) => each.route === route)
    return (
      <TimedLink to={keyPath({ game: Number(game), route, key: whole(key) })} search={{ player }}>
        {entry && <Value value={entry.value} reading={entry.reading} />}
      </TimedLink>
    )
  }
  const rule = declared
    ? `A value that does not fit ${manifests.typeName(declared.type)} is left out.`
    : 'The key is undeclared, so any four bytes count as an int32.'
  return (
    <Listing<Ranking, Row>
      title="Leaderboard"
      aside={aside}
      query={RANKING}
      variables={{ game, key: { hex: key }, route, order, at: useMoment().at }}
      page={rankingPage}
      note={({ ranking }) => `${count(ranking.total)} ranked. ${rule}`}
      empty="No player has a score at this block."
      columns={{ Rank, Player: ({ player }) => <Account address={player} />, 'Score #': Score, Scale }}
    />
  )
}
