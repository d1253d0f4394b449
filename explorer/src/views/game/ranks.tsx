import { manifests, type Order } from 'metasave-indexer/client'
import type { GameKey } from '../../data/manifest'
import { useMoment } from '../../data/moment'
import { usePaging } from '../../data/paging'
import { READING, VALUE, whole, type Entry } from '../../data/selections'
import { useQuery } from '../../data/use-query'
import { count } from '../../parts/figures'
import { Account, keyPath, TimedLink } from '../../parts/links'
import { Pager } from '../../parts/pager'
import { Answer, Empty } from '../../parts/states'
import { Table } from '../../parts/table'
import { Value } from '../../parts/value'

// The entry itself comes along, so that a score and its type are of one block.
const RANKING = `query Ranking($game: GameId!, $key: Key!, $route: Route!, $order: Order!, $at: At, $after: Cursor) {
  ranking(game: $game, key: $key, route: $route, order: $order, first: 25, show: [$key], at: $at, after: $after, unpinned: true) {
    cursor hasMore total places { rank player score entries { route value ${VALUE} reading ${READING} } }
  }
}`

interface Place {
  rank: number
  player: string
  score: string
  entries: Pick<Entry, 'route' | 'value' | 'reading'>[]
}

interface RanksProps {
  game: string
  board: GameKey
  declared: manifests.DeclaredKey | null
  order: Order
}

const Rank = ({ rank }: Place) => <span className={rank <= 3 ? 'rank leading' : 'rank'}>{rank}</span>

export function Ranks({ game, board: { key, route }, declared, order }: RanksProps) {
  const isNumber = !declared || manifests.isNumeric(declared.type)
  const paging = usePaging('Ranks', RANKING)
  const variables = { game, key: { hex: key }, route, order, at: useMoment().at, ...paging.start }
  const reading = useQuery<{ ranking: { total: number; places: Place[]; cursor: string; hasMore: boolean } }>(
    isNumber ? RANKING : null,
    variables,
  )
  if (!isNumber) return <Empty>This key is declared as {manifests.typeName(declared.type)}. Only numbers rank.</Empty>
  return (
    <Answer of={reading}>
      {({ ranking: { total, places, cursor, hasMore } }) => {
        if (total === 0) return <Empty>No player has a score at this block.</Empty>
        const highest = Math.max(...places.map(({ score }) => Math.abs(Number(score)))) || 1
        function Score({ player, entries }: Place) {
          const entry = entries.find((each) => each.route === route)
          return (
            <TimedLink to={keyPath({ game: Number(game), route, key: whole(key) })} search={{ player }}>
              {entry && <Value value={entry.value} reading={entry.reading} />}
            </TimedLink>
          )
        }
        const Scale = ({ score }: Place) => (
          <span className="bar">
            <span
              className={Number(score) < 0 ? 'nay' : undefined}
              style={{ width: `${100 * (Math.abs(Number(score)) / highest)}%` }}
            />
          </span>
        )
        return (
          <>
            {places.length === 0 ? (
              <Empty>The ranking ends before this page.</Empty>
            ) : (
              <Table
                label="Ranks"
                rows={places}
                columns={{ Rank, Player: ({ player }) => <Account address={player} />, 'Score #': Score, Scale }}
              />
            )}
            <Pager paging={paging} next={hasMore && { after: cursor }} isLoading={reading.isLoading} />
            <footer className="muted">
              {count(total)} ranked.{' '}
              {declared
                ? `A value that does not fit ${manifests.typeName(declared.type)} is left out.`
                : 'The key is undeclared, so any four bytes count as an int32.'}
            </footer>
          </>
        )
      }}
    </Answer>
  )
}
