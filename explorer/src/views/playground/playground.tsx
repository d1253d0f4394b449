import type { MetasaveError } from 'metasave-indexer/client'
import { useEffect, useState } from 'react'
import { asError, callRoute } from '../../data/client'
import { IS_DEV } from '../../parts/frame'
import { Page } from '../../parts/page'
import { Empty, Failure, Loading } from '../../parts/states'
import { LiveChanges } from '../live-changes'
import { DemoGames } from './demo-games'
import type { DevChain } from './dev-chain'
import { ForkControls } from './fork-controls'
import { WriteForm } from './write-form'

function Playground() {
  const [chain, setChain] = useState<DevChain>()
  const [error, setError] = useState<MetasaveError>()
  useEffect(() => void callRoute<DevChain>('/api/dev').then(setChain, (thrown) => setError(asError(thrown))), [])
  if (!chain) return error ? <Failure error={error} /> : <Loading />
  return (
    <>
      {chain.demo && <DemoGames {...chain.demo} />}
      <div className="split">
        <LiveChanges />
        <div className="stack">
          <WriteForm accounts={chain.accounts} />
          <ForkControls wasHeld={chain.finalityHeld} />
        </div>
      </div>
    </>
  )
}

export function PlaygroundView() {
  return (
    <Page title="Playground" below={IS_DEV && 'Everything here is a real transaction on your development chain.'}>
      {IS_DEV ? (
        <Playground />
      ) : (
        <Empty>The playground writes to a development chain. Start one with “metasave dev”.</Empty>
      )}
    </Page>
  )
}
