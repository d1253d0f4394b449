import { Link } from 'wouter'
import { STATUS, useChain, useHeights } from '../data/chain'
import { useShowQuery } from '../data/shown-queries'
import { ActivityPlot } from '../parts/activity-plot'
import { Badge, count, plural, Time } from '../parts/figures'
import { IS_DEV } from '../parts/frame'
import { GapList } from '../parts/gaps'
import { BlockLink, shortened } from '../parts/links'
import { Page, Stats } from '../parts/page'
import { OpenAlerts } from './alerts'
import { GameListing } from './games'
import { LiveChanges } from './live-changes'

function Progress() {
  const { first, best, behind } = useHeights()
  if (behind <= 3) return <Badge tone="good">Up to date</Badge>
  return (
    <>
      {Math.floor((100 * (best - first)) / (best + behind - first))}%{' '}
      <small className="muted">{plural(behind, 'block')} to go</small>
      <progress aria-label="Indexing" value={best - first} max={best + behind - first} />
    </>
  )
}

export function HomeView() {
  const status = useChain().status!
  useShowQuery(STATUS)
  const below = (
    <>
      Genesis <code title={status.genesisHash}>{shortened(status.genesisHash)}</code>
      {!!status.firstHeight && ` · indexed from block ${count(status.firstHeight)}`}
      {status.provedFrom == null
        ? ' · blocks are not proved one by one'
        : ` · each block is proved from block ${count(status.provedFrom)} on`}
    </>
  )
  return (
    <Page title={status.chain} below={below}>
      <Stats
        of={{
          'Best block': <BlockLink height={status.best!.height} />,
          Finalized: <BlockLink height={status.finalized?.height ?? null} />,
          'Last block’s time': <Time value={status.best!.time} />,
          Indexing: <Progress />,
        }}
      />
      {IS_DEV && (
        <p className="notice accent">
          This is your development chain. <Link href="/playground">Play the demo games, write to it or fork it →</Link>
        </p>
      )}
      <GapList />
      <OpenAlerts />
      <div className="split">
        <LiveChanges />
        <div className="stack brief">
          <GameListing isBrief />
          <ActivityPlot isTimed={false} />
        </div>
      </div>
    </Page>
  )
}
