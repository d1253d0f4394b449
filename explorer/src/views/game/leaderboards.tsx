import type { Rank, Route } from 'metasave-indexer/client'
import { useSearchParams } from 'wouter'
import { useMoment } from '../../data/moment'
import { whole } from '../../data/selections'
import { useQuery } from '../../data/use-query'
import { keyName } from '../../parts/bytes'
import { count } from '../../parts/figures'
import { Account, keyPath, TimedLink } from '../../parts/links'
import { Panel } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'
import { Table } from '../../parts/table'

const BOARDS = `query Boards($game: String) {
  gameKeys(where: { game: { id_eq: $game }, scope_eq: PLAYER, hasScores_eq: true }, orderBy: [firstHeight_ASC, id_ASC], limit: 100) { key route }
}`

const RANKS = `query Leaderboard($game: GameId!, $key: Key!, $route: Route!, $order: Order!, $at: At) {
  leaderboard(game: $game, key: $key, route: $route, order: $order, first: 25, at: $at) { rank player score }
}`

interface Board {
  key: string
  route: Route
}

const idOf = ({ route, key }: Board) => `${route.toLowerCase()}-${key}`

function Ranks({ game, board: { key, route }, order }: { game: string; board: Board; order: string }) {
  const reading = useQuery<{ leaderboard: Rank[] }>(RANKS, {
    game,
    key: { hex: key },
    route,
    order,
    at: useMoment().at,
  })
  return (
    <Answer of={reading}>
      {({ leaderboard }) => {
        if (leaderboard.length === 0) return <Empty>No player has a score at this block.</Empty>
        const highest = Math.max(1, ...leaderboard.map(({ score }) => Math.abs(score)))
        const Score = ({ player, score }: Rank) => (
          <span className="score">
            <TimedLink to={keyPath({ game: Number(game), route, key: whole(key) })} search={{ player }}>
              {count(score)}
            </TimedLink>
            <span className="bar">
              <span
                className={score < 0 ? 'nay' : undefined}
                style={{ width: `${(100 * Math.abs(score)) / highest}%` }}
              />
            </span>
          </span>
        )
        const Rank = ({ rank }: Rank) => <span className={rank <= 3 ? 'rank leading' : 'rank'}>{rank}</span>
        return (
          <Table
            label="Ranks"
            rows={leaderboard}
            columns={{ Rank, Player: ({ player }) => <Account address={player} />, Score }}
          />
        )
      }}
    </Answer>
  )
}

export function Leaderboards({ game }: { game: string }) {
  const reading = useQuery<{ gameKeys: Board[] }>(BOARDS, { game })
  const [search, setSearch] = useSearchParams()
  const choose = (name: string, value: string) =>
    setSearch({ ...Object.fromEntries(search), [name]: value }, { replace: true })
  const boards = reading.data?.gameKeys ?? []
  const [route, key] = search.get('board')?.split('-') ?? []
  const board = key ? { key, route: route.toUpperCase() as Route } : boards[0]
  const order = search.get('order') === 'ASC' ? 'ASC' : 'DESC'

  const aside = board && (
    <span className="choices">
      <select aria-label="Key" value={idOf(board)} onChange={({ target }) => choose('board', target.value)}>
        {(boards.some((each) => idOf(each) === idOf(board)) ? boards : [board, ...boards]).map((each) => (
          <option key={idOf(each)} value={idOf(each)}>
            {keyName(whole(each.key))} {each.route === 'INTERNAL' && '(internal)'}
          </option>
        ))}
      </select>
      <select aria-label="Order" value={order} onChange={({ target }) => choose('order', target.value)}>
        <option value="DESC">Highest first</option>
        <option value="ASC">Lowest first</option>
      </select>
    </span>
  )
  return (
    <Panel title="Leaderboard" aside={aside}>
      <Answer of={reading}>
        {() =>
          board ? (
            <Ranks game={game} board={board} order={order} />
          ) : (
            <Empty>No player holds a four-byte number under any key.</Empty>
          )
        }
      </Answer>
    </Panel>
  )
}
