import type { Hex } from '../../chain/chain'
import type { Row } from '../../chronicle/entities'
import { account, kind, type Parser } from '../../chronicle/values'

export interface Destination {
  kind: NonNullable<Row<'Reward'>['destination']>
  /** For ACCOUNT. */
  account?: Hex
}

const KINDS = ['STAKED', 'STASH', 'CONTROLLER', 'ACCOUNT', 'NONE'] as const

export const destination: Parser<Destination> = (value) => {
  const known = KINDS.find((each) => each === kind(value).toUpperCase())
  if (!known) throw new TypeError(`${kind(value)} is no reward destination that we know`)
  return known === 'ACCOUNT' ? { kind: known, account: account(value.value) } : { kind: known }
}

/** The account that a stash's rewards go to. */
export function payeeOf(to: Destination | null, stash: Hex | null, controller: Hex | null | undefined): Hex | null {
  if (to?.kind === 'STAKED' || to?.kind === 'STASH') return stash
  return (to?.kind === 'CONTROLLER' ? controller : to?.account) ?? null
}
