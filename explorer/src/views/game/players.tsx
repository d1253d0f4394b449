import { useMoment } from '../../data/moment'
import { count } from '../../parts/figures'
import { Avatar, BlockLink, TimedLink } from '../../parts/links'
import { Listing, PAGE_SIZE, pageOf } from '../../parts/listing'

const PLAYERS = `query Players($game: GameId!, $at: At, $after: Address) {
  players(game: $game, at: $at, first: ${PAGE_SIZE + 1}, after: $after) { player entryCount updatedHeight }
}`

interface Player {
  player: string
  entryCount: number
  updatedHeight: number
}

export function Players({ game }: { game: string }) {
  return (
    <Listing<{ players: Player[] }, Player>
      title="Players"
      query={PLAYERS}
      variables={{ game, at: useMoment().at }}
      page={({ players }) => pageOf(players, ({ player }) => ({ after: player }))}
      empty="No player has data at this block."
      columns={{
        Player: ({ player }) => (
          <TimedLink to={`/players/${player}`} className="account">
            <Avatar address={player} />
            <span className="clipped">{player}</span>
          </TimedLink>
        ),
        'Entries #': ({ entryCount }) => count(entryCount),
        'Last written #': ({ updatedHeight }) => <BlockLink height={updatedHeight} />,
      }}
    />
  )
}
