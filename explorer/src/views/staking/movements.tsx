import { Accounts } from '../../parts/accounts'
import { Amount, Label, None, Percent, Time } from '../../parts/figures'
import { Account, BlockLink, ReceiptLink, Validator } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Payee, type PaidTo } from './payee'

interface StakeMovement extends PaidTo, Record<'stash' | 'amount' | 'extrinsic' | 'time', string | null> {
  kind: string
  height: number
  targets: string[] | null
  commission: number | null
}

function Details(movement: StakeMovement) {
  const { targets, commission, destination } = movement
  if (targets) return <Accounts of={targets} as={Validator} />
  if (destination) return <Payee {...movement} />
  if (commission === null) return <None />
  return (
    <>
      <Percent perbill={commission} /> commission
    </>
  )
}

export function StakeMovements({ where }: { where?: { stash_eq: string } }) {
  return (
    <Entities<StakeMovement>
      title="Stake movements"
      of="StakeMovement.stakeMovements"
      where={where}
      orderBy="id_DESC"
      select="kind stash amount targets commission destination payee height extrinsic time"
      size={10}
      empty={null}
      columns={{
        Movement: ({ kind }) => <Label value={kind} />,
        Staker: !where && (({ stash }) => <Account address={stash} />),
        'Amount #': ({ amount }) => <Amount value={amount} />,
        Details,
        Block: ({ height }) => <BlockLink height={height} />,
        Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
        Time: ({ time }) => <Time value={time} />,
      }}
    />
  )
}
