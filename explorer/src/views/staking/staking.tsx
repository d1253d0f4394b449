import { Page } from '../../parts/page'
import { Tabs } from '../../parts/tabs'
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
      <Stakers title="Stakers" empty="No account is bonded." />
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

const NAMES = Object.keys(TABS) as (keyof typeof TABS)[]

export function StakingView({ tab = 'eras' }: { tab?: string }) {
  const current = NAMES.find((name) => name.toLowerCase() === tab.toLowerCase())!
  return (
    <Page title="Staking">
      <Tabs
        label="Parts of staking"
        names={NAMES}
        current={current}
        pathOf={(name) => `/staking/${name.toLowerCase()}`}
      />
      {TABS[current]}
    </Page>
  )
}
