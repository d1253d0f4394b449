import { Link } from 'wouter'
import { useQuery } from '../../data/use-query'
import { visible } from '../../parts/bytes'
import { Badge, count, inWords, type Tone } from '../../parts/figures'

/** A squid moves on, or fails, with no new block. */
export const POLL_MS = 2000

const SQUIDS = `query Squids { status { squids {
  name height state error failedHeight missedBlocks
  entities { name list fields { name type entity derivedFrom selection } }
} } }`

export interface Field {
  name: string
  type: string
  entity: string | null
  derivedFrom: string | null
  selection: string | null
}

export interface Entity {
  name: string
  list: string
  fields: Field[]
}

export interface Squid {
  name: string
  height: number | null
  state: keyof typeof TONES
  error: string | null
  failedHeight: number | null
  missedBlocks: number
  entities: Entity[] | null
}

const TONES = { FOLLOWING: 'good', CATCHING_UP: 'warn', FAILED: 'bad', STOPPED: 'plain' } satisfies Record<string, Tone>

export const useSquids = () => useQuery<{ status: { squids: Squid[] } }>(SQUIDS, {}, { everyMs: POLL_MS })

export const SquidState = ({ state }: Squid) => <Badge tone={TONES[state]}>{inWords(state)}</Badge>

export function SquidFailure({ error, failedHeight }: Squid) {
  return (
    error !== null && (
      <bdi className="prose">
        {failedHeight !== null && `In block ${count(failedHeight)}: `}
        {error.split('\n').map(visible).join('\n')}
      </bdi>
    )
  )
}

export const entityPath = (squid: string, entity: string) => `/squids/${squid}/${entity}`

export const EntityLinks = ({ squid, current }: { squid: Squid; current?: string }) =>
  squid.entities?.map(({ name }) => (
    <Link key={name} href={entityPath(squid.name, name)} aria-current={name === current ? 'page' : undefined}>
      {name}
    </Link>
  ))
