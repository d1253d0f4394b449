import { Link } from 'wouter'
import { Amount, Badge, None, Percent } from '../../parts/figures'
import { BlockLink, Validator } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { EraLink } from './links'

/** What the API calls a deferred slash. */
export interface Offence extends Record<'height' | 'offenceEra' | 'fraction' | 'dueEra' | 'endHeight', number | null> {
  id: string
  validator: string
  ownAmount: string | null
  nominatorsAmount: string | null
  status: 'PENDING' | 'APPLIED' | 'CANCELLED' | null
}

export const OFFENCE = 'id height validator offenceEra fraction dueEra ownAmount nominatorsAmount status endHeight'

export const offenceName = ({ offenceEra }: Offence) =>
  offenceEra === null ? 'Offence' : `Offence in era ${offenceEra}`

export const OffenceLink = (offence: Offence) => (
  <Link href={`/staking/slashes/${offence.id}`}>{offenceName(offence)}</Link>
)

const FATES = {
  PENDING: <Badge tone="warn">Pending</Badge>,
  APPLIED: <Badge tone="bad">Applied</Badge>,
  CANCELLED: <Badge>Cancelled</Badge>,
}

export const Fate = ({ status, endHeight }: Offence) => (
  <>
    {status ? FATES[status] : <None />} {endHeight !== null && <BlockLink height={endHeight} />}
  </>
)

export function Offences({ where, empty = null }: { where?: object; empty?: string | null }) {
  return (
    <Entities<Offence>
      title="Deferred slashes"
      of="DeferredSlash.deferredSlashes"
      where={where}
      orderBy="id_DESC"
      select={OFFENCE}
      size={10}
      empty={empty}
      columns={{
        Offence: OffenceLink,
        Validator: ({ validator }) => <Validator address={validator} />,
        'Fraction #': ({ fraction }) => <Percent perbill={fraction} />,
        'Own stake #': ({ ownAmount }) => <Amount value={ownAmount} />,
        'Nominators’ #': ({ nominatorsAmount }) => <Amount value={nominatorsAmount} />,
        Reported: ({ height }) => <BlockLink height={height} />,
        'Deferred to': ({ dueEra }) => <EraLink index={dueEra} />,
        Outcome: Fate,
      }}
    />
  )
}
