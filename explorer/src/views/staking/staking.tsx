import { Link } from 'wouter'
import { Page } from '../../parts/page'
import { Empty } from '../../parts/states'
import { StakeMovements } from './movements'
import { Offences } from './offences'
import { Overview } from './overview'
import { PoolMovements } from './pool-movements'
import { Pools } from './pools'
import { Sessions } from './sessions'
import { Slashes } from './slashes'
import { Stakers } from './stakers'

const TABS = {
  Eras: <Overview />,
  Stakers: (
    <>
      <Stakers />
      <StakeMovements />
    </>
  ),
  Pools: (
    <>
      <Pools />
      <PoolMovements />
    </>
  ),
  Slashes: (
    <>
      <Offences empty="No slash has been deferred." />
      <Slashes empty="No stake has been taken." />
    </>
  ),
  Sessions: <Sessions empty="No session is indexed." />,
}

export function StakingView({ tab = 'eras' }: { tab?: string }) {
  const tabs = Object.entries(TABS)
  const [, content] = tabs.find(([name]) => name.toLowerCase() === tab) ?? []
  return (
    <Page title="Staking">
      <nav className="tabs" aria-label="Parts of staking">
        {tabs.map(([name]) => (
          <Link
            key={name}
            href={`/staking/${name.toLowerCase()}`}
            aria-current={name.toLowerCase() === tab ? 'page' : undefined}
          >
            {name}
          </Link>
        ))}
      </nav>
      {content ?? <Empty>Nothing is at this address. Choose one of the tabs.</Empty>}
    </Page>
  )
}
