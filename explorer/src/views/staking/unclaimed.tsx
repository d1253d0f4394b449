import { Amount, Badge } from '../../parts/figures'
import { Validator } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { EraLink } from './links'

interface UnclaimedReward {
  era: number
  validator: string
  page: number
  amount: string | null
  expired: boolean
}

export function UnclaimedPayouts({
  where,
}: {
  where: { era_eq: number } | { validator_eq: string; expired_eq: false }
}) {
  const isOfEra = 'era_eq' in where
  return (
    <Entities<UnclaimedReward>
      title="Unclaimed payouts"
      of="UnclaimedReward.unclaimedRewards"
      where={where}
      orderBy="era_DESC, validator_ASC, page_ASC"
      select="era validator page amount expired"
      size={10}
      empty={null}
      columns={{
        Era: !isOfEra && (({ era }) => <EraLink index={era} />),
        Validator: isOfEra && (({ validator }) => <Validator address={validator} />),
        'Page #': ({ page }) => page,
        'Amount #': ({ amount }) => <Amount value={amount} />,
        State: ({ expired }) => (expired ? <Badge tone="bad">Expired</Badge> : <Badge tone="warn">Claimable</Badge>),
      }}
    />
  )
}
