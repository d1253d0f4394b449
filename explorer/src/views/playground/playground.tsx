import { callRoute } from '../../data/client'
import { useReading } from '../../data/use-query'
import { IS_DEV } from '../../parts/frame'
import { Page } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'
import { LiveChanges } from '../live-changes'
import { DemoGames } from './demo-games'
import type { DevChain } from './dev-chain'
import { ForkControls } from './fork-controls'
import { WriteForm } from './write-form'

/** Another tab or program may hold finality, which makes no block. */
const POLL_MS = 1000

function Playground() {
  const reading = useReading('/api/dev', '', callRoute<DevChain>, { everyMs: POLL_MS })
  return (
    <Answer of={reading}>
      {(chain) => (
        <div className="stack">
          {chain.demo && <DemoGames {...chain.demo} />}
          <div className="split">
            <LiveChanges />
            <div className="stack brief">
              <WriteForm accounts={chain.accounts} />
              <ForkControls chain={chain} readAgain={reading.retry} />
            </div>
          </div>
        </div>
      )}
    </Answer>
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
