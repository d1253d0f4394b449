import type { ReactNode } from 'react'
import { Amount, Badge, None } from '../../parts/figures'
import { Account, Validator } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { EraLink } from './links'

interface Exposure {
  era: number
  validator: string
  staker: string
  amount: string
  page: number | null
  earned: string | null
  unclaimed: string | null
  expired: boolean | null
}

function Payout({ page, earned, unclaimed, expired }: Exposure) {
  if (page === null) return <Badge title="The validator pays only its largest nominators">Too small to be paid</Badge>
  if (earned === '0') return <Badge>Nothing to claim</Badge>
  if (unclaimed === null) return <None />
  if (unclaimed === '0')
    return (
      <Badge tone="good" title="Its page was paid, to the payee of that moment if there was one">
        Claimed
      </Badge>
    )
  return (
    <>
      <Badge tone={expired ? 'bad' : 'warn'}>{expired ? 'Expired' : 'Unclaimed'}</Badge>{' '}
      {unclaimed !== earned && <Amount value={unclaimed} />}
    </>
  )
}

interface ExposuresProps {
  title: string
  /** One staker's in every era, or those behind one validator in one era. */
  where: { staker_eq: string } | { validator_eq: string; era_eq: number; staker_not_eq: string }
  empty: string | null
  aside?: ReactNode
}

export function Exposures({ where, ...shown }: ExposuresProps) {
  const isOfStaker = 'staker_eq' in where
  return (
    <Entities<Exposure>
      {...shown}
      of="Exposure.exposures"
      where={where}
      orderBy="era_DESC, amount_DESC, validator_ASC, staker_ASC"
      select="era validator staker amount page earned unclaimed expired"
      columns={{
        Era: isOfStaker && (({ era }) => <EraLink index={era} />),
        Validator: isOfStaker && (({ validator }) => <Validator address={validator} />),
        Nominator: !isOfStaker && (({ staker }) => <Account address={staker} />),
        'Stake #': ({ amount }) => <Amount value={amount} />,
        'Earned #': ({ earned }) => <Amount value={earned} />,
        Payout,
      }}
    />
  )
}
