import { Accounts } from '../../parts/accounts'
import { Amount, Count, Label } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Facts, Panel, Stats } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { callFacts, Proposed, type Proposing } from './call'
import { NamedLink, proposalNamed, referendumNamed } from './names'
import { momentOf, under, type Dated, type ListProps } from './pages'

interface Proposal extends Dated, Proposing {
  id: string
  status: string
  proposer: string | null
  deposit: string | null
  seconds: string[] | null
  endHeight: number | null
  referendum: number | null
}

const FIELDS = 'id status proposer deposit seconds height time endHeight referendum'

const Became = ({ referendum }: Proposal) => (
  <NamedLink to={referendum === null ? null : referendumNamed({ id: `DEMOCRACY-${referendum}` })} />
)

export function Proposals({ title = 'Proposals', where, empty }: ListProps & { title?: string }) {
  return (
    <Entities<Proposal>
      title={title}
      of="Proposal.proposals"
      where={where}
      orderBy="index_DESC"
      select={`${FIELDS} preimage { id call }`}
      empty={empty}
      columns={{
        Proposal: (proposal) => <NamedLink to={proposalNamed(proposal)} />,
        Status: ({ status }) => <Label value={status} />,
        Became,
        Proposes: Proposed,
        'Seconds #': ({ seconds }) => <Count value={seconds?.length ?? null} />,
        Proposer: ({ proposer }) => <Account address={proposer} />,
        Block: ({ height }) => <BlockLink height={height} />,
      }}
    />
  )
}

function Details(proposal: Proposal) {
  const { proposer, seconds, endHeight } = proposal
  return (
    <>
      <Stats
        of={{
          Status: <Label value={proposal.status} />,
          Deposit: <Amount value={proposal.deposit} />,
          Seconds: <Count value={seconds?.length ?? null} />,
          Became: proposal.referendum !== null && <Became {...proposal} />,
        }}
      />
      <Panel title="Proposal">
        <Facts
          of={{
            Proposer: proposer && <Account address={proposer} />,
            'Seconded by': <Accounts of={seconds} />,
            Proposed: momentOf(proposal),
            Ended: endHeight !== null && <BlockLink height={endHeight} />,
            ...callFacts(proposal),
          }}
        />
      </Panel>
    </>
  )
}

export const PROPOSAL: Kind<Proposal> = {
  noun: 'Proposal',
  above: under('Proposals'),
  query: `query Proposal($id: String!) { found: proposalById(id: $id) { ${FIELDS} preimage { id call args } } }`,
  named: proposalNamed,
  Details,
}
