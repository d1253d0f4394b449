import { Amount, Percent } from '../../parts/figures'
import { BlockLink, Validator } from '../../parts/links'
import { Facts, Panel } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { Above, EraLink } from './links'
import { Fate, OFFENCE, offenceName, type Offence } from './offences'
import { Slashes } from './slashes'

function Details(offence: Offence) {
  const { validator, status, endHeight } = offence
  return (
    <>
      <Panel title="Deferred slash">
        <Facts
          of={{
            Validator: <Validator address={validator} />,
            'Offended in': <EraLink index={offence.offenceEra} />,
            Reported: <BlockLink height={offence.height} />,
            Fraction: <Percent perbill={offence.fraction} />,
            'Own stake': <Amount value={offence.ownAmount} />,
            'Nominators’': <Amount value={offence.nominatorsAmount} />,
            'Deferred to': <EraLink index={offence.dueEra} />,
            Outcome: <Fate {...offence} />,
          }}
        />
      </Panel>
      {status === 'APPLIED' && endHeight !== null && (
        <Slashes where={{ validator_eq: validator, height_eq: endHeight }} />
      )}
    </>
  )
}

export const OFFENCE_PAGE: Kind<Offence> = {
  noun: 'Slash',
  above: <Above tab="Slashes" />,
  query: `query Offence($id: String!) { found: deferredSlashById(id: $id) { ${OFFENCE} } }`,
  named: (offence) => ({ name: offenceName(offence) }),
  Details,
}
