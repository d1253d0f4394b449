import { useQuery } from '../../data/use-query'
import { Amount, Badge, Count, None, Time } from '../../parts/figures'
import { BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { EraLink } from './links'

export interface Era {
  index: number
  startHeight: number | null
  startTime: string | null
  endHeight: number | null
  totalPoints: number | null
  expired: boolean
  totalStake: string | null
  validatorCount: number | null
  nominatorCount: number | null
  validatorPayout: string | null
}

export const ERA =
  'index startHeight startTime endHeight totalPoints expired totalStake validatorCount nominatorCount validatorPayout'
export const ERA_BY_ID = `query Era($id: String!) { found: eraById(id: $id) { ${ERA} } }`

/** An era that began or ended in a gap, or before the first indexed block, has no height for that. */
export const hasEnded = ({ endHeight, totalPoints, expired }: Era) =>
  endHeight !== null || totalPoints !== null || expired

/** Undefined until the era before it has been read, where only that can tell. */
export function useEraState(era: Era): 'Planned' | 'Active' | 'Ended' | undefined {
  const isInDoubt = !hasEnded(era) && era.startHeight === null
  const { data } = useQuery<{ found: Era | null }>(isInDoubt ? ERA_BY_ID : null, { id: `${era.index - 1}` })
  if (!isInDoubt) return hasEnded(era) ? 'Ended' : 'Active'
  return data && (data.found && hasEnded(data.found) ? 'Active' : 'Planned')
}

export const EraBadge = ({ state }: { state: ReturnType<typeof useEraState> }) =>
  state ? <Badge tone={state === 'Active' ? 'accent' : 'plain'}>{state}</Badge> : <None />

const EraState = ({ era }: { era: Era }) => <EraBadge state={useEraState(era)} />

export function Eras() {
  return (
    <Entities<Era>
      title="Eras"
      of="Era.eras"
      orderBy="index_DESC"
      select={ERA}
      size={10}
      empty={null}
      columns={{
        Era: ({ index }) => <EraLink index={index} />,
        State: (era) => <EraState era={era} />,
        'Total stake #': ({ totalStake }) => <Amount value={totalStake} />,
        'Payout #': ({ validatorPayout }) => <Amount value={validatorPayout} />,
        'Validators #': ({ validatorCount }) => <Count value={validatorCount} />,
        'Nominators #': ({ nominatorCount }) => <Count value={nominatorCount} />,
        From: ({ startHeight }) => <BlockLink height={startHeight} />,
        Began: ({ startTime }) => <Time value={startTime} />,
      }}
    />
  )
}
