import { useHeights } from '../../data/chain'
import { idAt } from '../../data/selections'
import { Accounts } from '../../parts/accounts'
import { Amount, Badge, Time } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Facts, Panel } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { electionNamed, NamedLink } from './names'
import { momentOf, under, type Dated, type ListProps } from './pages'
import { State, type Standing } from './votes'

interface Election extends Dated {
  id: string
  round: number | null
}

interface Ballot extends Standing {
  voter: string
  candidates: string[]
  amount: string | null
  height: number | null
}

export function Ballots({ where, ...shown }: ListProps & { title: string }) {
  return (
    <Entities<Ballot>
      {...shown}
      of="ElectionVote.electionVotes"
      where={where}
      orderBy="id_DESC"
      select="voter candidates amount height standing endHeight"
      columns={{
        Voter: ({ voter }) => <Account address={voter} />,
        For: ({ candidates }) => <Accounts of={candidates} />,
        'Balance #': ({ amount }) => <Amount value={amount} />,
        State: (ballot) => <State of={ballot} />,
        Block: ({ height }) => <BlockLink height={height} />,
      }}
    />
  )
}

export function Elections() {
  return (
    <div className="stack">
      <Entities<Election>
        title="Elections"
        of="Election.elections"
        orderBy="id_DESC"
        select="id round height time"
        size={10}
        empty="No election of a council is indexed."
        columns={{
          Election: (election) => <NamedLink to={electionNamed(election)} />,
          Block: ({ height }) => <BlockLink height={height} />,
          Time: ({ time }) => <Time value={time} />,
        }}
      />
      <Ballots title="Ballots for the next election" where={{ standing_eq: true }} empty={null} />
    </div>
  )
}

/** A ballot's id starts with the block in which the index first saw it. */
function stoodBefore(height: number, isGapLater: boolean): object {
  const seen = { id_lt: idAt(height) }
  const lasted = [{ standing_eq: true }, { endHeight_gte: height }, ...(isGapLater ? [{ endHeight_isNull: true }] : [])]
  return height === 0 ? { height_eq: 0 } : { OR: lasted.map((until) => ({ ...seen, ...until })) }
}

function Details(election: Election) {
  const { height } = election
  const isGapLater = useHeights().gaps.some(({ fromHeight }) => height !== null && fromHeight > height)
  const where = { election: { id_eq: election.id } }
  return (
    <>
      <Panel title="Election">
        <Facts of={{ Held: momentOf(election) ?? 'In a block that the index lacks, so its ballots are not known' }} />
      </Panel>
      <Entities<{ account: string; backing: string | null; elected: boolean }>
        title="Seats"
        of="ElectionSeat.electionSeats"
        where={where}
        orderBy="elected_DESC, backing_DESC, id_ASC"
        select="account backing elected"
        empty="Nobody was elected."
        columns={{
          Account: ({ account }) => <Account address={account} />,
          Seat: ({ elected }) => (elected ? <Badge tone="good">Member</Badge> : <Badge>Runner-up</Badge>),
          'Backing #': ({ backing }) => <Amount value={backing} />,
        }}
      />
      {height !== null && (
        <Ballots
          title="Ballots that stood as its block began"
          where={stoodBefore(height, isGapLater)}
          empty="No ballot stood."
        />
      )}
    </>
  )
}

export const ELECTION: Kind<Election> = {
  noun: 'Election',
  above: under('Elections'),
  query: 'query Election($id: String!) { found: electionById(id: $id) { id round height time } }',
  named: electionNamed,
  Details,
}
