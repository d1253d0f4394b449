import { Count, Time } from '../../parts/figures'
import { Account, BlockLink, Validator } from '../../parts/links'
import { Panel, Stats } from '../../parts/page'
import { Empty } from '../../parts/states'
import { EraLink } from './links'
import { Numbered } from './numbered'
import { SESSION, type Session } from './sessions'

const SESSION_BY_ID = `query Session($id: String!) { sessionById(id: $id) { ${SESSION} validators } }`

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
        {validators?.length ? (
          <ul className="accounts">
            {validators.map((address, place) => (
              <li key={place}>
                <Author address={address} />
              </li>
            ))}
          </ul>
        ) : (
          <Empty>{validators ? 'It had none.' : 'They are not known.'}</Empty>
        )}
      </Panel>
    </>
  )
}

export const SessionView = ({ id }: { id: string }) => (
  <Numbered<Detailed> noun="Session" tab="Sessions" id={id} query={SESSION_BY_ID}>
    {(session) => <Details {...session} />}
  </Numbered>
)
