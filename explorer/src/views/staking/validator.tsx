import { Link } from 'wouter'
import { parseWhole } from '../../data/moment'
import { useFields } from '../../data/url-fields'
import { useQuery } from '../../data/use-query'
import { AddressCheck } from '../../parts/address-check'
import { Amount, None, Percent } from '../../parts/figures'
import { Avatar, shortened } from '../../parts/links'
import { Page, Stats } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'
import { Exposures } from './exposures'
import { Above, EraLink } from './links'
import { Offences } from './offences'
import { Rewards } from './rewards'
import { Slashes } from './slashes'
import { Role, Stakers, type Staker } from './stakers'
import { UnclaimedPayouts } from './unclaimed'
import { ValidatorEras } from './validator-eras'

const VALIDATOR = `query Validator($stash: String!) {
  stakerById(id: $stash) { role active commission }
  exposures(where: { validator_eq: $stash }, orderBy: era_DESC, limit: 1) { era }
}`

interface Validator {
  stakerById: Pick<Staker, 'role' | 'active' | 'commission'> | null
  exposures: { era: number }[]
}

function Nominators({ address, lastEra }: { address: string; lastEra: number }) {
  const era = parseWhole(useFields().get('era')) ?? lastEra
  return (
    <Exposures
      title={`Nominators in era ${era}`}
      where={{ validator_eq: address, era_eq: era, staker_not_eq: address }}
      aside={<span className="muted">For another era, click its count of nominators</span>}
      empty="No nominator’s stake behind it is indexed for this era."
    />
  )
}

function Details({ address, stakerById: staker, exposures: [last] }: Validator & { address: string }) {
  if (!last && staker?.role !== 'VALIDATOR')
    return <Empty>No such validator: this account does not stand for election, and no indexed era had it.</Empty>
  return (
    <div className="stack">
      <Stats
        of={{
          'Role now': <Role staker={staker} />,
          'Own bond': staker ? <Amount value={staker.active} /> : <None />,
          Commission: <Percent perbill={staker?.commission ?? null} />,
          'Last elected for': <EraLink index={last?.era ?? null} />,
        }}
      />
      <ValidatorEras title="Eras" where={{ validator_eq: address }} />
      {last && <Nominators address={address} lastEra={last.era} />}
      <Stakers title="Nominators now" where={{ targets_containsAny: [address] }} empty="No account nominates it." />
      <UnclaimedPayouts where={{ validator_eq: address, expired_eq: false }} />
      <Offences where={{ validator_eq: address }} />
      <Slashes where={{ validator_eq: address }} />
      <Rewards where={{ validator_eq: address }} />
    </div>
  )
}

function ValidatorPage({ address }: { address: string }) {
  const reading = useQuery<Validator>(VALIDATOR, { stash: address })
  const below = (
    <>
      <code>{address}</code> · <Link href={`/accounts/${address}`}>Its page as an account</Link>
    </>
  )
  return (
    <Page title={shortened(address)} above={<Above>Validator</Above>} icon={<Avatar address={address} />} below={below}>
      <Answer of={reading}>{(validator) => <Details address={address} {...validator} />}</Answer>
    </Page>
  )
}

export const ValidatorView = ({ address: typed }: { address: string }) => (
  <AddressCheck typed={typed}>{(address) => <ValidatorPage address={address} />}</AddressCheck>
)
