import { Amount, Json, Label } from '../../parts/figures'
import { Account } from '../../parts/links'
import { Facts, Panel, Stats } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { callFacts, Enactments } from './call'
import { CountedVotes } from './counted-votes'
import { referendumNamed, type System } from './names'
import { under } from './pages'
import { Proposals } from './proposals'
import { Tally, type Referendum } from './referenda'
import { TallyPlot, Timeline } from './timeline'
import { Votes } from './votes'

interface Detailed
  extends Referendum, Record<'support' | 'turnout' | 'proposer' | 'trackName' | 'threshold', string | null> {
  system: System
  index: number
  track: number | null
  origin: unknown
  enacted: boolean | null
}

function Details(referendum: Detailed) {
  const { id, system, support, turnout, proposer } = referendum
  return (
    <>
      <Stats
        of={{
          Status: <Label value={referendum.status} />,
          Ayes: <Amount value={referendum.ayes} />,
          Nays: <Amount value={referendum.nays} />,
          Tally: <Tally {...referendum} />,
        }}
      />
      <div className="halves">
        <Panel title="Proposal">
          <Facts
            of={{
              Proposer: proposer && <Account address={proposer} />,
              Track: referendum.trackName ?? referendum.track,
              Origin: referendum.origin != null && <Json value={referendum.origin} />,
              Threshold: referendum.threshold,
              Support: support && <Amount value={support} />,
              Turnout: turnout && <Amount value={turnout} />,
              ...callFacts(referendum),
            }}
          />
        </Panel>
        <Timeline referendum={id} />
      </div>
      {referendum.enacted !== null && <Enactments of="referendum" id={id} />}
      <CountedVotes {...referendum} />
      <Votes title="Votes" where={{ referendum: { id_eq: id } }} empty={null} without="Referendum" />
      <TallyPlot referendum={id} />
      {system === 'DEMOCRACY' && (
        <Proposals title="Tabled from" where={{ referendum_eq: referendum.index }} empty={null} />
      )}
    </>
  )
}

export const REFERENDUM: Kind<Detailed> = {
  noun: 'Referendum',
  above: under('Referenda'),
  query: `query Referendum($id: String!) { found: referendumById(id: $id) {
    id system index status height time ayes nays support turnout proposer track trackName origin threshold enacted
    preimage { id call args }
  } }`,
  idOf: (typed) => typed.toUpperCase(),
  named: referendumNamed,
  Details,
}
