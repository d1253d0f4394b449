import type { ReactNode } from 'react'
import { Amount, Badge, Time } from '../../parts/figures'
import { Account, ReceiptLink, Validator } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { EraLink } from './links'
import { Payee, type PaidTo } from './payee'

interface Reward extends PaidTo, Record<'validator' | 'extrinsic' | 'time', string | null> {
  era: number | null
  stash: string
  amount: string
  incentive: boolean
}

interface RewardsProps {
  where?: { era_eq?: number; validator_eq?: string; stash_eq?: string; payee_eq?: string }
  aside?: ReactNode
}

export function Rewards({ where, aside }: RewardsProps) {
  return (
    <Entities<Reward>
      title="Rewards"
      of="Reward.rewards"
      where={where}
      orderBy="height_DESC, id_DESC"
      select="era validator stash destination payee amount incentive extrinsic time"
      size={10}
      aside={aside}
      empty="No reward has been paid."
      columns={{
        Era: where?.era_eq === undefined && (({ era }) => <EraLink index={era} />),
        Staker: !where?.stash_eq && (({ stash }) => <Account address={stash} />),
        'Amount #': ({ amount, incentive }) => (
          <>
            {incentive && <Badge title="A validator’s bonus for its own stake">Incentive</Badge>}{' '}
            <Amount value={amount} />
          </>
        ),
        // An incentive is never added to the stake.
        'Paid to': (reward) => (reward.incentive ? <Account address={reward.payee} /> : <Payee {...reward} />),
        Validator: !where?.validator_eq && (({ validator }) => <Validator address={validator} />),
        Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
        Time: ({ time }) => <Time value={time} />,
      }}
    />
  )
}
