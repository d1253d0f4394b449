import { Badge } from '../../parts/figures'
import { Account } from '../../parts/links'

export interface PaidTo {
  destination: string | null
  payee: string | null
}

export function Payee({ destination, payee }: PaidTo) {
  if (destination === 'NONE') return <Badge>Nobody</Badge>
  return (
    <>
      <Account address={payee} /> {destination === 'STAKED' && <Badge title="Added to the bond">Staked</Badge>}
    </>
  )
}
