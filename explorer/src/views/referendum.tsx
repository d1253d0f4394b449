import { Link } from 'wouter'
import { useQuery } from '../data/use-query'
import { Amount, Badge, Json, Label, None, Outcome, Time, useTokens } from '../parts/figures'
import { Account, BlockLink, ReceiptLink } from '../parts/links'
import { Entities } from '../parts/listing'
import { Facts, Page, Panel, Stats } from '../parts/page'
import { Plot } from '../parts/plot'
import { Answer, Empty } from '../parts/states'
import { Table } from '../parts/table'
import { nameOf, Proposed, Tally, type Referendum } from './governance'

const REFERENDUM = `query Referendum($id: String!) { referendumById(id: $id) {
  id system index status height time ayes nays support turnout proposer trackName threshold enacted enactedHeight
  preimage { call args } timeline(orderBy: id_DESC, limit: 2000) { kind height time ayes nays }
} }`

type Figure = string | null

interface Step extends Record<'time' | 'ayes' | 'nays', Figure> {
  kind: string
  height: number
}

interface Detailed extends Referendum, Record<'support' | 'turnout' | 'proposer' | 'trackName' | 'threshold', Figure> {
  enacted: boolean | null
  enactedHeight: number | null
  timeline: Step[]
}

interface Vote extends Record<'aye' | 'nay' | 'abstain' | 'extrinsic', Figure> {
  voter: string
  kind: string
  conviction: number | null
  standing: boolean
  endHeight: number | null
}

function TallyPlot({ timeline }: { timeline: Step[] }) {
  const tokens = useTokens()
  const steps = [...new Map(timeline.filter(({ ayes }) => ayes !== null).map((step) => [step.height, step])).values()]
  if (!steps.some(({ ayes, nays }) => Number(ayes) + Number(nays) > 0)) return null
  return (
    <Panel title="The tally over time">
      <Plot
        label="Ayes and nays by block"
        unit="Block"
        along={steps.map(({ height }) => height)}
        series={[
          { label: 'Ayes', values: steps.map(({ ayes }) => tokens(ayes)), shape: 'steps', colour: 'good' },
          { label: 'Nays', values: steps.map(({ nays }) => tokens(nays)), shape: 'steps', colour: 'bad' },
        ]}
      />
    </Panel>
  )
}

function Details({ referendum }: { referendum: Detailed }) {
  const { preimage, support, turnout, enacted } = referendum
  const timeline = referendum.timeline.toReversed()
  return (
    <div className="stack">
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
              Call: <Proposed preimage={preimage} />,
              Proposer: referendum.proposer && <Account address={referendum.proposer} />,
              Track: referendum.trackName,
              Threshold: referendum.threshold,
              Support: support && <Amount value={support} />,
              Turnout: turnout && <Amount value={turnout} />,
              Enactment: enacted !== null && (
                <>
                  <Outcome success={enacted} /> <BlockLink height={referendum.enactedHeight} />
                </>
              ),
              Arguments: preimage?.args != null && <Json value={preimage.args} isOpen />,
            }}
          />
        </Panel>
        <Panel title="Timeline">
          <Table
            label="Timeline"
            rows={timeline.filter(({ kind }) => kind !== 'TALLY')}
            columns={{
              Step: ({ kind }) => <Label value={kind} />,
              Block: ({ height }) => <BlockLink height={height} />,
              Time: ({ time }) => <Time value={time} />,
            }}
          />
        </Panel>
      </div>
      <TallyPlot timeline={timeline} />
      <Entities<Vote>
        title="Votes"
        of="Vote.votes"
        where={{ referendum: { id_eq: referendum.id } }}
        orderBy="id_DESC"
        select="voter kind aye nay abstain conviction standing endHeight extrinsic"
        empty="Nobody has voted."
        columns={{
          Voter: ({ voter }) => <Account address={voter} />,
          Vote: ({ kind, standing, endHeight }) => (
            <>
              <Label value={kind} /> {!standing && <Badge>{endHeight === null ? 'Gone in a gap' : 'Withdrawn'}</Badge>}
            </>
          ),
          'Aye #': ({ aye }) => <Amount value={aye} />,
          'Nay #': ({ nay }) => <Amount value={nay} />,
          'Abstain #': ({ abstain }) => <Amount value={abstain} />,
          'Conviction #': ({ conviction }) => (conviction === null ? <None /> : `${conviction || 0.1}×`),
          Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
        }}
      />
    </div>
  )
}

export function ReferendumView({ id }: { id: string }) {
  const reading = useQuery<{ referendumById: Detailed | null }>(REFERENDUM, { id })
  const referendum = reading.data?.referendumById
  return (
    <Page title={referendum ? nameOf(referendum) : 'Referendum'} above={<Link href="/governance">Governance</Link>}>
      <Answer of={reading}>
        {() => (referendum ? <Details referendum={referendum} /> : <Empty>This referendum is not indexed.</Empty>)}
      </Answer>
    </Page>
  )
}
