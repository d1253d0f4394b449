import { useQuery } from '../../data/use-query'
import { Amount, Label, plural } from '../../parts/figures'
import { Account } from '../../parts/links'
import { Listing, PAGE_SIZE, pageOf } from '../../parts/listing'
import { Panel } from '../../parts/page'
import { Answer } from '../../parts/states'
import { Table, type Columns } from '../../parts/table'
import type { System } from './names'
import { Balance, Conviction, isDivided, type Ballot } from './votes'

const WEIGHTS = 'ayes nays support turnout'

const COUNTED = `query CountedVotes($referendum: ID!, $offset: Int! = 0) {
  countedVotes(referendum: $referendum, limit: ${PAGE_SIZE + 1}, offset: $offset) {
    account delegate kind aye nay abstain conviction ${WEIGHTS}
  }
}`

const BREAKDOWN = `query TallyBreakdown($referendum: ID!) {
  tallyBreakdown(referendum: $referendum) {
    votes delegations direct { ${WEIGHTS} } delegated { ${WEIGHTS} } unexplained { ${WEIGHTS} }
  }
}`

type Weights = Record<'ayes' | 'nays' | 'support' | 'turnout', string | null>
type Breakdown = Record<'direct' | 'delegated' | 'unexplained', Weights> & Record<'votes' | 'delegations', number>
type Tallied = Weights & { id: string; system: System; status: string }

interface CountedVote extends Ballot, Weights {
  account: string
  delegate: string | null
}

const weightColumns = (system: System): Columns<Weights> => ({
  'Ayes #': ({ ayes }) => <Amount value={ayes} />,
  'Nays #': ({ nays }) => <Amount value={nays} />,
  'Support #': system === 'OPENGOV' && (({ support }) => <Amount value={support} />),
  'Turnout #': system === 'DEMOCRACY' && (({ turnout }) => <Amount value={turnout} />),
})

function partsOf({ votes, delegations, direct, delegated, unexplained }: Breakdown, tally: Weights) {
  const isExplained = Object.values(unexplained).every((rest) => rest === null || rest === '0')
  return [
    { ...direct, part: plural(votes, 'vote') },
    { ...delegated, part: plural(delegations, 'delegation') },
    ...(isExplained ? [] : [{ ...unexplained, part: 'Not explained by what the index holds' }]),
    { ...tally, part: 'The chain’s tally' },
  ]
}

function Sums({ referendum }: { referendum: Tallied }) {
  const reading = useQuery<{ tallyBreakdown: Breakdown }>(BREAKDOWN, { referendum: referendum.id })
  const aside = referendum.ayes === null && (
    <span className="muted">The chain’s tally is not known, and votes may be missing</span>
  )
  return (
    <Panel title="How the tally adds up" aside={aside}>
      <Answer of={reading}>
        {({ tallyBreakdown }) => (
          <Table
            label="How the tally adds up"
            rows={partsOf(tallyBreakdown, referendum)}
            columns={{ Part: ({ part }) => part, ...weightColumns(referendum.system) }}
          />
        )}
      </Answer>
    </Panel>
  )
}

/** The rows that add up to a referendum's tally, and their sums. */
export function CountedVotes(referendum: Tallied) {
  return (
    <>
      <Sums referendum={referendum} />
      <Listing<{ countedVotes: CountedVote[] }, CountedVote>
        title="Counted votes"
        aside={referendum.status !== 'ONGOING' && <span className="muted">As they stood when it ended</span>}
        query={COUNTED}
        variables={(pagesBefore) => ({ referendum: referendum.id, offset: pagesBefore * PAGE_SIZE })}
        page={({ countedVotes }) => pageOf(countedVotes, () => ({}))}
        empty="The index holds no vote that counts."
        columns={{
          Account: ({ account }) => <Account address={account} />,
          Vote: ({ kind, delegate }) => (
            <>
              <Label value={kind} />{' '}
              {delegate && (
                <>
                  <span className="muted">delegated to</span> <Account address={delegate} />
                </>
              )}
            </>
          ),
          'Balance #': (vote) =>
            vote.delegate && isDivided(vote) ? (
              <span className="muted">Counts only with an aye or a nay</span>
            ) : (
              <Balance {...vote} />
            ),
          'Conviction #': Conviction,
          ...weightColumns(referendum.system),
        }}
      />
    </>
  )
}
