import { useChain } from '../../data/chain'
import { useQuery } from '../../data/use-query'
import { Amount, None, Time } from '../../parts/figures'
import { Account, BlockLink, Validator } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Answer } from '../../parts/states'
import { OFFENCE, OffenceLink, type Offence } from './offences'

interface Slash extends Record<'validator' | 'time', string | null> {
  staker: string
  amount: string
  height: number
}

const APPLIED = `query AppliedOffences($stash: String!, $height: Int!) {
  deferredSlashes(where: { validator_eq: $stash, endHeight_eq: $height, status_eq: APPLIED }, orderBy: id_ASC) { ${OFFENCE} }
}`

/** The chain does not say which offence a slash is for, so these are all of its validator's that the block applied. */
function AppliedOffences({ validator, height }: Slash) {
  const isFinal = height <= (useChain().status?.finalized?.height ?? -1)
  const reading = useQuery<{ deferredSlashes: Offence[] }>(
    APPLIED,
    { stash: validator, height },
    { isSettled: () => isFinal },
  )
  return (
    <Answer of={reading}>
      {({ deferredSlashes: offences }) =>
        offences.length === 0 ? (
          <span className="wrapped muted">Not known: the index holds an offence only if it saw the slash deferred</span>
        ) : (
          offences.map((offence) => (
            <p key={offence.id}>
              <OffenceLink {...offence} />
              {offence.dueEra !== null && `, deferred to era ${offence.dueEra}`}
            </p>
          ))
        )
      }
    </Answer>
  )
}

export function Slashes({ where, empty = null }: { where?: object; empty?: string | null }) {
  return (
    <Entities<Slash>
      title="Slashes"
      of="Slash.slashes"
      where={where}
      orderBy="id_DESC"
      select="staker amount validator height time"
      size={10}
      empty={empty}
      columns={{
        Staker: ({ staker }) => <Account address={staker} />,
        'Amount #': ({ amount }) => <Amount value={amount} />,
        'At fault': ({ validator }) => <Validator address={validator} />,
        For: (slash) => (slash.validator ? <AppliedOffences {...slash} /> : <None />),
        Block: ({ height }) => <BlockLink height={height} />,
        Time: ({ time }) => <Time value={time} />,
      }}
    />
  )
}
