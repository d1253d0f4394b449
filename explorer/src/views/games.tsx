import { Badge, Count, Time } from '../parts/figures'
import { Account, GameLink } from '../parts/links'
import { Entities } from '../parts/listing'
import { Page } from '../parts/page'

export interface Game {
  id: string
  name: string | null
  abandoned: boolean
  playerCount: number
  entryCount: number
  changeCount: string
  registeredBy: string | null
  registeredAt: string | null
  registeredAtHeight: number | null
}

export const GAME = 'id name abandoned playerCount entryCount changeCount registeredBy registeredAt registeredAtHeight'

export const Abandoned = () => (
  <Badge tone="warn" title="It has no authority, so anyone may register it">
    Abandoned
  </Badge>
)

export function GameListing({ isBrief }: { isBrief?: boolean }) {
  return (
    <Entities<Game>
      title={isBrief ? 'Games' : 'All games'}
      of="Game.games"
      orderBy={isBrief ? 'changeCount_DESC, number_ASC' : 'number_ASC'}
      select={GAME}
      size={isBrief ? 6 : undefined}
      empty="No game is registered on this chain."
      columns={{
        Game: ({ id, abandoned }) => (
          <>
            <GameLink game={id} /> {abandoned && <Abandoned />}
          </>
        ),
        'Id #': !isBrief && (({ id }) => id),
        'Players #': ({ playerCount }) => <Count value={playerCount} />,
        'Entries #': !isBrief && (({ entryCount }) => <Count value={entryCount} />),
        'Changes #': ({ changeCount }) => <Count value={changeCount} />,
        'Registered by': !isBrief && (({ registeredBy }) => <Account address={registeredBy} />),
        Registered: !isBrief && (({ registeredAt }) => <Time value={registeredAt} />),
      }}
    />
  )
}

export function GamesView() {
  return (
    <Page title="Games">
      <GameListing />
    </Page>
  )
}
