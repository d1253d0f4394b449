import { Link } from 'wouter'
import { Amount, Badge, count, Count, None, Percent, plural } from '../../parts/figures'
import { Validator } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { EraLink } from './links'

interface ValidatorEra extends Record<'ownStake' | 'totalStake' | 'earned' | 'paid', string | null> {
  era: { index: number }
  validator: string
  commission: number | null
  points: number | null
  nominatorCount: number | null
  unclaimedPages: number[] | null
}

const NominatorsLink = ({ era, validator, nominatorCount }: ValidatorEra) =>
  nominatorCount ? (
    <Link href={`/staking/validators/${validator}?era=${era.index}`}>{count(nominatorCount)}</Link>
  ) : (
    <Count value={nominatorCount} />
  )

/** One era's validators, or one validator's eras. */
export function ValidatorEras({ title, where }: { title: string; where: { era: object } | { validator_eq: string } }) {
  const isOfEra = 'era' in where
  return (
    <Entities<ValidatorEra>
      title={title}
      of="ValidatorEra.validatorEras"
      where={where}
      orderBy={isOfEra ? 'totalStake_DESC, id_ASC' : 'era_index_DESC'}
      select="era { index } validator commission points ownStake totalStake nominatorCount earned paid unclaimedPages"
      size={isOfEra ? 25 : 10}
      empty="No election is indexed for it."
      columns={{
        Era: !isOfEra && (({ era }) => <EraLink index={era.index} />),
        Validator: isOfEra && (({ validator }) => <Validator address={validator} />),
        'Total stake #': ({ totalStake }) => <Amount value={totalStake} />,
        'Own stake #': ({ ownStake }) => <Amount value={ownStake} />,
        'Nominators #': NominatorsLink,
        'Commission #': ({ commission }) => <Percent perbill={commission} />,
        'Points #': ({ points }) => <Count value={points} />,
        'Earned #': ({ earned }) => <Amount value={earned} />,
        'Paid #': ({ paid }) => <Amount value={paid} />,
        Unclaimed: ({ unclaimedPages: pages }) =>
          pages?.length ? <Badge tone="warn">{plural(pages.length, 'page')}</Badge> : <None />,
      }}
    />
  )
}
