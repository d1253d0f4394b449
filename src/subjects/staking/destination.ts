import type { Hex } from '../../chain/chain'
import type { Row } from '../../chronicle/entities'
import { account, oneOf, parser } from '../../chronicle/values'

export interface Destination {
  kind: NonNullable<Row<'Reward'>['destination']>
  /** For ACCOUNT. */
  account?: Hex
}

const kindOf = oneOf({ Staked: 'STAKED', Stash: 'STASH', Controller: 'CONTROLLER', Account: 'ACCOUNT', None: 'NONE' })

export const destination = parser(['enum'], (value): Destination => {
  const kind = kindOf(value)
  return kind === 'ACCOUNT' ? { kind, account: account(value.value) } : { kind }
})

/** The account that a stash's rewards go to. */
export function payeeOf(to: Destination | null, stash: Hex | null, controller: Hex | null | undefined): Hex | null {
  if (to?.kind === 'STAKED' || to?.kind === 'STASH') return stash
  return (to?.kind === 'CONTROLLER' ? controller : to?.account) ?? null
}
