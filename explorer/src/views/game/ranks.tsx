import { manifests, type Order } from 'metasave-indexer/client'
import type { GameKey } from '../../data/manifest'
import { useMoment } from '../../data/moment'
import { READING, VALUE, whole, type Entry } from '../../data/selections'
import { useQuery } from '../../data/use-query'
import { count } from '../../parts/figures'
import { Account, keyPath, TimedLink } from '../../parts/links'
import { Answer, Empty } from '../../parts/states'
import { Table } from '../../parts/table'
import { Value } from '../../parts/value'

// The entry itself comes along, so that a score and its type are of one block.
const RANKING = `query Ranking($game: GameId!, $key: Key!, $route: Route!, $order: Order!, $at: At) {
  ranking(game: $game, key: $key, route: $route, order: $order, first: 25, show: [$key], at: $at) {
    total places { rank player score entries { route value ${VALUE} reading ${READING} } }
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
  const variables = { game, key: { hex: key }, route, order, at: useMoment().at }
  const reading = useQuery<{ ranking: { total: number; places: Place[] } }>(isNumber ? RANKING : null, variables)
  if (!isNumber) return <Empty>This key is declared as {manifests.typeName(declared.type)}. Only numbers rank.</Empty>
  return (
    <Answer of={reading}>
      {({ ranking: { total, places } }) => {
        if (places.length === 0) return <Empty>No player has a score at this block.</Empty>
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
            <Table
              label="Ranks"
              rows={places}
              columns={{ Rank, Player: ({ player }) => <Account address={player} />, 'Score #': Score, Scale }}
            />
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
