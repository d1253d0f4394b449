import { Accounts } from '../../parts/accounts'
import { Count, Time } from '../../parts/figures'
import { Account, BlockLink, Validator } from '../../parts/links'
import { Panel, Stats } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { Above, EraLink, indexOf } from './links'
import { SESSION, type Session } from './sessions'

type Detailed = Session & { validators: string[] | null }

function Details({ era, startHeight, startTime, validators }: Detailed) {
  // Those of a session with no era were not elected by stake, and have no page as validators.
  const Author = era === null ? Account : Validator
  return (
    <>
      <Stats
        of={{
          Era: <EraLink index={era} />,
          From: <BlockLink height={startHeight} />,
          Began: <Time value={startTime} />,
          Validators: <Count value={validators?.length ?? null} />,
        }}
      />
      <Panel title="Validators">
        <Accounts of={validators} as={Author} />
      </Panel>
    </>
  )
}

export const SESSION_PAGE: Kind<Detailed> = {
  noun: 'Session',
  above: <Above tab="Sessions" />,
  query: `query Session($id: String!) { found: sessionById(id: $id) { ${SESSION} validators } }`,
  idOf: indexOf,
  named: ({ index }) => ({ name: `Session ${index}` }),
  Details,
}
