import { Label, Time } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Proposed, type Proposing } from './call'
import { motionNamed, NamedLink } from './names'
import type { Dated, ListProps } from './pages'

export interface Motion extends Dated, Proposing {
  id: string
  index: number | null
  status: string
  ayes: string[] | null
  nays: string[] | null
  threshold: number | null
  proposer: string | null
}

export const MOTION_FIELDS = 'id index status ayes nays threshold proposer height time'

function votesInWords({ index, ayes, nays, threshold }: Motion): string {
  if (index === null) return 'None needed'
  return `${ayes?.length ?? '?'} aye, ${nays?.length ?? '?'} nay, ${threshold ?? '?'} needed`
}

export function Motions({ where, empty }: ListProps) {
  return (
    <Entities<Motion>
      title="Motions"
      of="Motion.motions"
      where={where}
      orderBy="height_DESC_NULLS_LAST, index_DESC, id_DESC"
      select={`${MOTION_FIELDS} preimage { id call }`}
      empty={empty}
      columns={{
        Motion: (motion) => <NamedLink to={motionNamed(motion)} />,
        Status: ({ status }) => <Label value={status} />,
        Votes: votesInWords,
        Proposes: Proposed,
        Proposer: ({ proposer }) => <Account address={proposer} />,
        Block: ({ height }) => <BlockLink height={height} />,
      }}
    />
  )
}

/** `without` is the column that `where` holds fixed. */
export function MotionVotes({ title, where, without }: { title: string; where: object; without: 'Voter' | 'Motion' }) {
  return (
    <Entities<Dated & { motion: { id: string }; voter: string; aye: boolean }>
      title={title}
      aside={<span className="muted">As they were cast, newest first</span>}
      of="MotionVote.motionVotes"
      where={where}
      orderBy="id_DESC"
      select="motion { id } voter aye height time"
      empty={null}
      columns={{
        Motion: without !== 'Motion' && (({ motion }) => <NamedLink to={motionNamed(motion)} />),
        Voter: without !== 'Voter' && (({ voter }) => <Account address={voter} />),
        Vote: ({ aye }) => <Label value={aye ? 'AYE' : 'NAY'} />,
        Block: ({ height }) => <BlockLink height={height} />,
        Time: ({ time }) => <Time value={time} />,
      }}
    />
  )
}
