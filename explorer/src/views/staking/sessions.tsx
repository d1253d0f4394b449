import { Link } from 'wouter'
import { Time } from '../../parts/figures'
import { BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { EraLink } from './links'

export interface Session {
  index: number
  era: number | null
  startHeight: number | null
  startTime: string | null
}

export const SESSION = 'index era startHeight startTime'

export function Sessions({ where, empty = null }: { where?: { era_eq: number }; empty?: string | null }) {
  return (
    <Entities<Session>
      title="Sessions"
      of="Session.sessions"
      where={where}
      orderBy="index_DESC"
      select={SESSION}
      empty={empty}
      columns={{
        Session: ({ index }) => <Link href={`/staking/sessions/${index}`}>Session {index}</Link>,
        Era: !where && (({ era }) => <EraLink index={era} />),
        From: ({ startHeight }) => <BlockLink height={startHeight} />,
        Began: ({ startTime }) => <Time value={startTime} />,
      }}
    />
  )
}
