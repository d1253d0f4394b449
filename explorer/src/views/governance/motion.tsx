import { Accounts } from '../../parts/accounts'
import { Count, Label } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Facts, Panel, Stats } from '../../parts/page'
import { Empty } from '../../parts/states'
import type { Kind } from '../../parts/thing-page'
import { callFacts, Enactments } from './call'
import { MOTION_FIELDS, MotionVotes, type Motion } from './motions'
import { motionNamed } from './names'
import { momentOf, under } from './pages'

interface Detailed extends Motion {
  endHeight: number | null
  enacted: boolean | null
}

function Details(motion: Detailed) {
  const { id, ayes, nays, proposer, endHeight, enacted } = motion
  const isVoted = motion.index !== null
  return (
    <>
      <Stats
        of={{
          Status: <Label value={motion.status} />,
          Ayes: isVoted && <Count value={ayes?.length ?? null} />,
          Nays: isVoted && <Count value={nays?.length ?? null} />,
          'Ayes needed': isVoted && <Count value={motion.threshold} />,
        }}
      />
      <div className="halves">
        <Panel title="Proposal">
          <Facts
            of={{
              Proposer: proposer && <Account address={proposer} />,
              Proposed: momentOf(motion),
              Closed: endHeight !== null && <BlockLink height={endHeight} />,
              ...callFacts(motion),
            }}
          />
        </Panel>
        <Panel title="Voters">
          {isVoted ? (
            <Facts of={{ Aye: <Accounts of={ayes} />, Nay: <Accounts of={nays} /> }} />
          ) : (
            <Empty>It needed no vote.</Empty>
          )}
        </Panel>
      </div>
      {enacted !== null && <Enactments of="motion" id={id} />}
      <MotionVotes title="Votes" where={{ motion: { id_eq: id } }} without="Motion" />
    </>
  )
}

export const MOTION: Kind<Detailed> = {
  noun: 'Motion',
  above: under('Motions'),
  query: `query Motion($id: String!) {
    found: motionById(id: $id) { ${MOTION_FIELDS} endHeight enacted preimage { id call args } }
  }`,
  named: motionNamed,
  Details,
}
