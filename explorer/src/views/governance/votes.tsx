import { Amount, Badge, Label } from '../../parts/figures'
import { Account, BlockLink, ReceiptLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { NamedLink, referendumNamed } from './names'
import type { ListProps } from './pages'

export interface Ballot extends Record<'aye' | 'nay' | 'abstain', string | null> {
  kind: string
  conviction: number | null
}

export interface Standing {
  standing: boolean
  endHeight: number | null
}

interface Vote extends Ballot, Standing {
  referendum: { id: string }
  voter: string
  changed: boolean | null
  height: number | null
  extrinsic: string | null
}

export const isDivided = ({ kind }: Ballot) => kind === 'SPLIT' || kind === 'ABSTAIN'

export function Balance(ballot: Ballot) {
  if (!isDivided(ballot)) return <Amount value={ballot.kind === 'AYE' ? ballot.aye : ballot.nay} />
  const sides = ballot.kind === 'SPLIT' ? (['aye', 'nay'] as const) : (['aye', 'nay', 'abstain'] as const)
  return sides.map((side) => (
    <div key={side}>
      <small className="muted">{side}</small> <Amount value={ballot[side]} />
    </div>
  ))
}

/** A divided vote has no conviction, and counts as one of 0 does. */
export const Conviction = ({ conviction }: Pick<Ballot, 'conviction'>) => `${conviction || 0.1}×`

/** Whether a vote, a delegation or a ballot still stands. `ending` says how it stopped. */
export function State({ of: { standing, endHeight }, ending = 'Ended' }: { of: Standing; ending?: string }) {
  if (standing) return <Badge tone="accent">Stands</Badge>
  if (endHeight === null) return <Badge tone="warn">Gone in a gap</Badge>
  return (
    <>
      <Badge>{ending}</Badge> <BlockLink height={endHeight} />
    </>
  )
}

const endingOf = ({ changed }: Vote) => (changed === null ? undefined : changed ? 'Changed' : 'Withdrawn')

/** Votes as they were cast. `without` is the column that `where` holds fixed. */
export function Votes({ where, without, ...shown }: ListProps & { title: string; without: 'Voter' | 'Referendum' }) {
  return (
    <Entities<Vote>
      {...shown}
      aside={<span className="muted">As they were cast, newest first</span>}
      of="Vote.votes"
      where={where}
      orderBy="id_DESC"
      select="referendum { id } voter kind aye nay abstain conviction standing changed endHeight height extrinsic"
      columns={{
        Referendum: without !== 'Referendum' && (({ referendum }) => <NamedLink to={referendumNamed(referendum)} />),
        Voter: without !== 'Voter' && (({ voter }) => <Account address={voter} />),
        Vote: ({ kind }) => <Label value={kind} />,
        'Balance #': Balance,
        'Conviction #': Conviction,
        State: (vote) => <State of={vote} ending={endingOf(vote)} />,
        Block: ({ height }) => <BlockLink height={height} />,
        Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
      }}
    />
  )
}
