import type { Hex } from '../../chain/chain'
import type { Decoded, Event } from '../../decode/block'
import type { Role } from './tables'

export interface Involvement {
  role: Role
  account: Hex
  counterparty: Hex | null
  amount: bigint
}

/** Takes an event's fields in order, since they had no names before 2022. */
type Rule = (
  fields: Decoded[],
  validator: Hex | null,
) => [Role, account: Decoded, counterparty: Decoded, amount: Decoded][]

const reward: Rule = (fields, validator) => {
  const [stash, destination] = fields
  const amount = fields.at(-1)
  const payee = destination?.__kind === 'Account' && destination.value !== stash ? destination.value : null
  return [
    ['REWARDED', stash, validator, amount],
    ['REWARDED', payee, stash, amount],
  ]
}
const slash: Rule = ([staker, amount]) => [['SLASHED', staker, null, amount]]

const RULES = new Map<string, Rule>([
  [
    'Balances.Transfer',
    ([from, to, amount]) => [
      ['SENT', from, to, amount],
      ['RECEIVED', to, from, amount],
    ],
  ],
  ['Staking.Reward', reward],
  ['Staking.Rewarded', reward],
  ['NominationPools.PaidOut', ([member, , amount]) => [['REWARDED', member, null, amount]]],
  ['Staking.Slash', slash],
  ['Staking.Slashed', slash],
])

/** Visits what a block's events did to accounts. */
export function visitInvolvements(events: Event[], visit: (event: Event, involvement: Involvement) => void): void {
  let payout: Event | undefined
  for (const event of events) {
    if (event.name === 'Staking.PayoutStarted') payout = event
    const rule = RULES.get(event.name)
    if (!rule) continue
    const validator = payout?.extrinsicIndex === event.extrinsicIndex ? Object.values<Hex>(payout.args)[1] : null
    for (const [role, account, counterparty, amount] of rule(Object.values(event.args ?? {}), validator)) {
      // The first `Reward` events gave an era's totals, and named nobody.
      if (typeof account !== 'string' || (typeof amount !== 'bigint' && typeof amount !== 'number')) continue
      visit(event, {
        role,
        account,
        counterparty: typeof counterparty === 'string' ? counterparty : null,
        amount: BigInt(amount),
      })
    }
  }
}
