import { Link } from 'wouter'
import { useGivenName } from '../../data/game-names'
import { useManifest, type Manifest } from '../../data/manifest'
import { useMoment, withSearch } from '../../data/moment'
import { filterOf } from '../../data/selections'
import { useQuery, type Reading } from '../../data/use-query'
import { ActivityPlot } from '../../parts/activity-plot'
import { gameName } from '../../parts/bytes'
import { EntryListing, HistoryListing } from '../../parts/changes'
import { ManifestProblem, Prose } from '../../parts/declaration'
import { count } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Page, Stats } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'
import { Tabs } from '../../parts/tabs'
import { TimeSlider } from '../../parts/time-slider'
import { Abandoned, GAME, type Game } from '../games'
import { Authorities } from './authorities'
import { Keys } from './keys'
import { Leaderboards } from './leaderboards'
import { Players } from './players'

interface TabProps {
  game: string
  manifest: Reading<{ manifest: Manifest | null }>
}

/** Until the manifest is read, no key may pass for undeclared. */
function byManifest(Tab: (props: { game: string; manifest: Manifest | null }) => JSX.Element) {
  return ({ game, manifest }: TabProps) => (
    <Answer of={manifest}>
      {({ manifest }) => (
        <div className="stack">
          <Tab game={game} manifest={manifest} />
        </div>
      )}
    </Answer>
  )
}

const TABS: Record<string, (props: TabProps) => JSX.Element> = {
  World: ({ game }) => (
    <EntryListing
      title="World"
      filter={{ ...filterOf({ game }), scope: 'WORLD' }}
      empty="The world holds nothing at this block."
    />
  ),
  Keys: byManifest(Keys),
  Players,
  Leaderboards: byManifest(Leaderboards),
  Authorities,
  Changes: ({ game }) => <HistoryListing filter={filterOf({ game })} />,
}

function Details({ game, tab, manifest }: { game: Game; tab?: string } & Pick<TabProps, 'manifest'>) {
  const { height } = useMoment()
  const current = Object.keys(TABS).find((name) => name.toLowerCase() === tab?.toLowerCase()) ?? 'World'
  const Tab = TABS[current]
  const now = height === undefined ? '' : ' now'
  return (
    <div className="stack">
      <div className="overview">
        <Stats
          of={{
            [`Players${now}`]: count(game.playerCount),
            [`Entries${now}`]: count(game.entryCount),
            [`Changes${now}`]: count(game.changeCount),
            'Registered by': (
              <span className="small">
                <Account address={game.registeredBy} />{' '}
                {game.registeredAtHeight !== null && <BlockLink height={game.registeredAtHeight} />}
              </span>
            ),
          }}
        />
        <ActivityPlot filter={filterOf({ game: game.id })} />
      </div>
      <TimeSlider subject={{ game: game.id }}>
        <ManifestProblem manifest={manifest.data?.manifest} />
        <Tabs
          label="Parts of the game"
          names={Object.keys(TABS)}
          current={current}
          pathOf={(name) => withSearch(`/games/${game.id}/${name.toLowerCase()}`, { at: height })}
        />
        <Tab game={game.id} manifest={manifest} />
      </TimeSlider>
    </div>
  )
}

export function GameView({ id, tab }: { id: string; tab?: string }) {
  const reading = useQuery<{ gameById: Game | null }>(`query Game($id: String!) { gameById(id: $id) { ${GAME} } }`, {
    id,
  })
  const game = reading.data?.gameById
  const manifest = useManifest(id)
  const description = manifest.data?.manifest?.description
  const above = (
    <>
      <Link href="/games">Games</Link> / {id} {game?.abandoned && <Abandoned />}
    </>
  )
  return (
    <Page title={gameName(id, useGivenName(id))} above={above} below={description && <Prose text={description} />}>
      <Answer of={reading}>
        {() =>
          game ? (
            <Details game={game} tab={tab} manifest={manifest} />
          ) : (
            <Empty>No game with this id has had an authority or data.</Empty>
          )
        }
      </Answer>
    </Page>
  )
}
