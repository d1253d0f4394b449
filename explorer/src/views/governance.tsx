import { Link } from 'wouter'
import { Amount, Label, None, Time } from '../parts/figures'
import { Account, BlockLink } from '../parts/links'
import { Entities } from '../parts/listing'
import { Page } from '../parts/page'

export interface Referendum {
  id: string
  system: 'DEMOCRACY' | 'OPENGOV'
  index: number
  status: string
  height: number | null
  time: string | null
  ayes: string | null
  nays: string | null
  preimage: { call: string | null; args?: unknown } | null
}

interface Motion {
  collective: string
  index: number | null
  status: string
  ayes: string[] | null
  nays: string[] | null
  threshold: number | null
  proposer: string | null
  height: number | null
  preimage: Referendum['preimage']
}

export const nameOf = ({ system, index }: Referendum) => `${system === 'OPENGOV' ? 'OpenGov' : 'Democracy'} ${index}`

export const Proposed = ({ preimage }: Pick<Referendum, 'preimage'>) =>
  preimage?.call ? <code>{preimage.call}</code> : <None />

export function Tally({ ayes, nays }: Pick<Referendum, 'ayes' | 'nays'>) {
  const total = Number(ayes) + Number(nays)
  if (total === 0) return <span className="muted">No votes</span>
  const share = (100 * Number(ayes)) / total
  return (
    <span className="score">
      <span>{share.toFixed(1)}% aye</span>
      <span className="bar">
        <span className="aye" style={{ width: `${share}%` }} />
        <span className="nay" style={{ width: `${100 - share}%` }} />
      </span>
    </span>
  )
}

export function GovernanceView() {
  return (
    <Page title="Governance">
      <Entities<Referendum>
        title="Referenda"
        of="Referendum.referenda"
        orderBy="height_DESC_NULLS_LAST, index_DESC"
        select="id system index status height time ayes nays preimage { call }"
        empty="No referendum is indexed. This chain may have none."
        columns={{
          Referendum: (referendum) => <Link href={`/governance/${referendum.id}`}>{nameOf(referendum)}</Link>,
          Status: ({ status }) => <Label value={status} />,
          Tally: (referendum) => <Tally {...referendum} />,
          'Ayes #': ({ ayes }) => <Amount value={ayes} />,
          'Nays #': ({ nays }) => <Amount value={nays} />,
          Proposes: (referendum) => <Proposed {...referendum} />,
          Began: ({ time }) => <Time value={time} />,
        }}
      />
      <Entities<Motion>
        title="Motions"
        of="Motion.motions"
        orderBy="height_DESC_NULLS_LAST, id_DESC"
        select="collective index status ayes nays threshold proposer height preimage { call }"
        size={10}
        empty={null}
        columns={{
          Motion: ({ collective, index }) => `${collective} ${index ?? ''}`,
          Status: ({ status }) => <Label value={status} />,
          Votes: ({ index, ayes, nays, threshold }) =>
            index === null ? (
              <None />
            ) : (
              `${ayes?.length ?? 0} aye, ${nays?.length ?? 0} nay, ${threshold ?? '?'} needed`
            ),
          Proposes: (motion) => <Proposed {...motion} />,
          Proposer: ({ proposer }) => <Account address={proposer} />,
          Block: ({ height }) => <BlockLink height={height} />,
        }}
      />
    </Page>
  )
}
