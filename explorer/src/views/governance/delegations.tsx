import { Amount, None } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { SYSTEM_NAMES, type System } from './names'
import type { ListProps } from './pages'
import { Conviction, State, type Standing } from './votes'

interface Delegation extends Standing {
  system: System
  track: number | null
  delegator: string
  delegate: string
  amount: string | null
  conviction: number | null
  height: number | null
}

export function Delegations({ where, empty }: ListProps) {
  return (
    <Entities<Delegation>
      title="Delegations"
      of="Delegation.delegations"
      where={where}
      orderBy="id_DESC"
      select="system track delegator delegate amount conviction standing height endHeight"
      empty={empty}
      columns={{
        From: ({ delegator }) => <Account address={delegator} />,
        To: ({ delegate }) => <Account address={delegate} />,
        In: ({ system, track }) => SYSTEM_NAMES[system] + (track === null ? '' : `, track ${track}`),
        'Balance #': ({ amount }) => <Amount value={amount} />,
        'Conviction #': ({ conviction }) => (conviction === null ? <None /> : <Conviction conviction={conviction} />),
        State: (delegation) => <State of={delegation} />,
        Block: ({ height }) => <BlockLink height={height} />,
      }}
    />
  )
}
