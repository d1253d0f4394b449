import { MetasaveError } from 'metasave-indexer/client'
import { useQuery } from '../../data/use-query'
import { Amount, Percent } from '../../parts/figures'
import { BlockLink, Validator } from '../../parts/links'
import { Facts, Page, Panel } from '../../parts/page'
import { Answer, Empty, Failure } from '../../parts/states'
import { Above, EraLink } from './links'
import { Fate, OFFENCE, offenceName, type Offence } from './offences'
import { Slashes } from './slashes'

const OFFENCE_BY_ID = `query Offence($id: String!) { deferredSlashById(id: $id) { ${OFFENCE} } }`

function Details(offence: Offence) {
  const { validator, status, endHeight } = offence
  return (
    <div className="stack">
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
    </div>
  )
}

export function OffenceView({ id }: { id: string }) {
  const isId = /^\d{10}-\d{6}$/.test(id)
  const reading = useQuery<{ deferredSlashById: Offence | null }>(isId ? OFFENCE_BY_ID : null, { id })
  const offence = reading.data?.deferredSlashById
  return (
    <Page title={offence ? offenceName(offence) : 'Offence'} above={<Above tab="Slashes" />}>
      {isId ? (
        <Answer of={reading}>
          {() => (offence ? <Details {...offence} /> : <Empty>No such slash is indexed.</Empty>)}
        </Answer>
      ) : (
        <Failure error={new MetasaveError('BAD_INPUT', 'This is not the id of a slash, such as 0000000052-000000.')} />
      )}
    </Page>
  )
}
