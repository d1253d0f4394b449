import type { LiveView, MetasaveError } from 'metasave-indexer/client'
import { useEffect, useReducer, useState } from 'react'
import { Link } from 'wouter'
import { asError, callRoute, metasave } from '../../data/client'
import { useShowQuery } from '../../data/shown-queries'
import { Account } from '../../parts/links'
import { Panel, Stats } from '../../parts/page'
import { Failure, Loading } from '../../parts/states'
import { Arcade, type Deed } from './arcade'
import type { DevChain } from './dev-chain'
import { Platformer } from './platformer'
import { Shooter } from './shooter'

/** What the SDK's live view subscribes to, in short. */
const FEED =
  'subscription Demo($filter: Filter) { feed(filter: $filter, snapshot: true) { reset cursor changes { game player key { text } value { text int32 } } } }'

/** The page only reports what the player did. The games' servers write it, and each reacts to the other. */
export function DemoGames({ player, games }: NonNullable<DevChain['demo']>) {
  const filter = {
    games: [games.shooter, games.platformer],
    anyOf: [{ scope: 'WORLD' as const }, { players: [player] }],
  }
  const [view, setView] = useState<LiveView>()
  const [error, setError] = useState<MetasaveError>()
  const [, redraw] = useReducer((count: number) => count + 1, 0)
  const [[shooter, platformer]] = useState(() => [new Shooter(), new Platformer()] as const)
  useShowQuery(FEED, JSON.stringify({ filter }))

  useEffect(() => {
    const live = metasave.live(filter, { onChange: redraw, onError: setError })
    live.ready.then(
      () => setView(live),
      () => {},
    )
    return () => void live.close()
  }, [])
  if (!view) return error ? <Failure error={error} /> : <Loading />

  const report = (action: Deed) =>
    void callRoute('/api/dev/play', { action }).then(
      () => setError(undefined),
      (thrown) => setError(asError(thrown)),
    )
  const world = (game: number, key: string) => view.get({ game, key })
  const mine = (game: number, key: string) => view.get({ game, player, key })
  shooter.weapon = mine(games.shooter, 'weapon')?.text ?? 'pistol'
  platformer.weather = world(games.platformer, 'Weather')?.text ?? 'clear'

  return (
    <>
      {error && <Failure error={error} />}
      <div className="halves">
        <Panel title="Shooter" aside={<Link href={`/games/${games.shooter}`}>Its data</Link>}>
          <Arcade name="Shooter" action="Fire" game={shooter} report={report} />
          <Stats
            of={{
              'Your kills': mine(games.shooter, 'kills')?.int32 ?? 0,
              Weapon: shooter.weapon,
              'All kills': world(games.shooter, 'Kills')?.int32 ?? 0,
              'All deaths': world(games.shooter, 'Deaths')?.int32 ?? 0,
            }}
          />
          <footer className="muted">Every three kills, by anyone, turn the platformer’s weather.</footer>
        </Panel>
        <Panel title="Platformer" aside={<Link href={`/games/${games.platformer}`}>Its data</Link>}>
          <Arcade name="Platformer" action="Jump" game={platformer} report={report} />
          <Stats
            of={{
              'Your coins': mine(games.platformer, 'coins')?.int32 ?? 0,
              Level: mine(games.platformer, 'level')?.int32 ?? 1,
              Weather: platformer.weather,
              'You are': (
                <span className="small">
                  <Account address={player} />
                </span>
              ),
            }}
          />
          <footer className="muted">Three coins make a level, and levels unlock the shooter’s weapons.</footer>
        </Panel>
      </div>
    </>
  )
}
