import { Amount, Label, Time } from '../../parts/figures'
import { Entities } from '../../parts/listing'
import { Proposed, type Proposing } from './call'
import { NamedLink, referendumNamed } from './names'
import type { Dated, ListProps } from './pages'

export interface Referendum extends Dated, Proposing {
  id: string
  status: string
  ayes: string | null
  nays: string | null
}

export function Tally({ ayes, nays }: Pick<Referendum, 'ayes' | 'nays'>) {
  if (ayes === null || nays === null) return <span className="muted">Not known</span>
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

export function Referenda({ where, empty }: ListProps) {
  return (
    <Entities<Referendum>
      title="Referenda"
      of="Referendum.referenda"
      where={where}
      orderBy="height_DESC_NULLS_LAST, index_DESC, id_ASC"
      select="id status height time ayes nays preimage { id call }"
      empty={empty}
      columns={{
        Referendum: (referendum) => <NamedLink to={referendumNamed(referendum)} />,
        Status: ({ status }) => <Label value={status} />,
        Tally,
        'Ayes #': ({ ayes }) => <Amount value={ayes} />,
        'Nays #': ({ nays }) => <Amount value={nays} />,
        Proposes: Proposed,
        Began: ({ time }) => <Time value={time} />,
      }}
    />
  )
}
