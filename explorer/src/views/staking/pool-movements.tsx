import { Amount, Label, Time } from '../../parts/figures'
import { Account, BlockLink, ReceiptLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { PoolLink } from './links'

interface PoolMovement extends Record<'member' | 'extrinsic' | 'time', string | null> {
  kind: string
  pool: number
  amount: string
  height: number
}

export function PoolMovements({ where }: { where?: { pool_eq?: number; member_eq?: string } }) {
  return (
    <Entities<PoolMovement>
      title={where?.member_eq ? 'Movements as a member' : 'Pool movements'}
      of="PoolMovement.poolMovements"
      where={where}
      orderBy="id_DESC"
      select="kind pool member amount height extrinsic time"
      size={10}
      empty={null}
      columns={{
        Movement: ({ kind }) => <Label value={kind} />,
        Pool: where?.pool_eq === undefined && (({ pool }) => <PoolLink index={pool} />),
        Member: !where?.member_eq && (({ member }) => <Account address={member} />),
        'Amount #': ({ kind, amount }) => (
          <>
            {kind === 'SLASH' && <span className="muted">Left with</span>} <Amount value={amount} />
          </>
        ),
        Block: ({ height }) => <BlockLink height={height} />,
        Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
        Time: ({ time }) => <Time value={time} />,
      }}
    />
  )
}
