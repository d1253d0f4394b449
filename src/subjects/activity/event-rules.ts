import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import { locateFields, sortOf, type Getter, type Wanted } from '../../decode/fields'
import { balancesPalletOf, sourceOf } from '../../decode/known-pallets'
import { perRuntime } from '../../decode/per-runtime'
import { log } from '../../log'
import type { Role } from './tables'

export interface Involvement {
  role: Role
  account: Hex
  counterparty: Hex | null
  amount: bigint
}

export interface Rule {
  /** `validator` is the one whose payout is under way. */
  read(args: Decoded, validator: Hex | null): Involvement[]
  /** The ledger's own word for a change of a balance, which another event may tell of with its cause. */
  isBare?: boolean
  /** For an event that starts a payout. */
  validatorOf?: Getter
}

type Locate = <Name extends string>(wanted: Record<Name, Wanted>) => Record<Name, Getter> | undefined
type Shape = (locate: Locate) => Rule | undefined

const account = (...aliases: string[]): Wanted => ({ sorts: ['account'], aliases })
const amount = (...aliases: string[]): Wanted => ({ sorts: ['amount'], aliases })

const transfer: Shape = (locate) => {
  const get = locate({ from: account('source'), to: account('dest'), amount: amount('value', 'transferred') })
  return (
    get && {
      read(args) {
        const [from, to, amount] = [get.from(args), get.to(args), BigInt(get.amount(args))]
        return [
          { role: 'SENT', account: from, counterparty: to, amount },
          { role: 'RECEIVED', account: to, counterparty: from, amount },
        ]
      },
    }
  )
}

const reward: Shape = (locate) => {
  const get = locate({
    stash: account('validatorStash', 'member', 'account'),
    dest: { sorts: ['enum'], isOptional: true },
    amount: amount('payout', 'rewards'),
  })
  return (
    get && {
      read(args, validator) {
        const [stash, dest, amount] = [get.stash(args), get.dest(args), BigInt(get.amount(args))]
        const earned: Involvement = { role: 'REWARDED', account: stash, counterparty: validator, amount }
        if (dest?.__kind !== 'Account' || dest.value === stash) return [earned]
        return [earned, { role: 'REWARDED', account: dest.value, counterparty: stash, amount }]
      },
    }
  )
}

const payout: Shape = (locate) => {
  const get = locate({ validatorStash: account() })
  return get && { read: () => [], validatorOf: get.validatorStash }
}

const oneSided =
  (role: Role, isBare = false): Shape =>
  (locate) => {
    const get = locate({ who: account('account', 'staker', 'delegator', 'member'), amount: amount('award', 'payout') })
    return (
      get && {
        isBare,
        read: (args) => [{ role, account: get.who(args), counterparty: null, amount: BigInt(get.amount(args)) }],
      }
    )
  }

/** Each kind of pallet is known by what it holds, and has its events' shapes by their names. */
const KINDS: { is(runtime: Runtime, pallet: string): boolean; shapes: Record<string, Shape> }[] = [
  {
    is: (runtime, pallet) => pallet === balancesPalletOf(runtime),
    shapes: {
      Transfer: transfer,
      ReserveRepatriated: transfer,
      TransferOnHold: transfer,
      TransferAndHold: transfer,
      Deposit: oneSided('RECEIVED', true),
      Minted: oneSided('RECEIVED', true),
      Slashed: oneSided('SLASHED', true),
    },
  },
  {
    is: isStaking,
    shapes: {
      PayoutStarted: payout,
      Reward: reward,
      Rewarded: reward,
      BonusReward: reward,
      ValidatorIncentivePaid: reward,
      Slash: oneSided('SLASHED'),
      Slashed: oneSided('SLASHED'),
    },
  },
  { is: has('BondedPools'), shapes: { PaidOut: oneSided('REWARDED') } },
  // These two pay with no transfer, and on old runtimes with no deposit either.
  { is: (runtime, pallet) => runtime.hasEvent(`${pallet}.Rollover`), shapes: { Awarded: oneSided('RECEIVED') } },
  { is: has('Claims', 'Total'), shapes: { Claimed: oneSided('RECEIVED') } },
]

function has(...items: string[]) {
  return (runtime: Runtime, pallet: string) => items.every((item) => runtime.hasStorageItem(`${pallet}.${item}`))
}

/** Parachains have staking pallets of their own, which share little but the word. */
function isStaking(runtime: Runtime, pallet: string): boolean {
  return has('Bonded', 'Ledger')(runtime, pallet) || /staking/i.test(pallet + sourceOf(runtime, pallet))
}

/** What each of a runtime's events does to accounts, in the native token. */
export const eventRulesOf = perRuntime((runtime) => {
  const rules = new Map<string, Rule>()
  for (const [event, { pallet, name, fields }] of Object.entries(runtime.events.definitions)) {
    const locate: Locate = (wanted) => {
      const { getters, problem } = locateFields(runtime, fields, wanted)
      // The first `Reward` events gave an era's totals, and named nobody.
      if (problem && fields.some(({ type }) => sortOf(runtime, type) === 'account'))
        log.warn(`${event} of ${runtime.specName} ${runtime.specVersion} is left out of activity: ${problem}.`)
      return getters
    }
    if (fields.some((field) => /asset|currency/i.test(field.name ?? ''))) continue
    const kind = KINDS.find(({ is, shapes }) => Object.hasOwn(shapes, name) && is(runtime, pallet))
    const rule = kind?.shapes[name](locate)
    if (rule) rules.set(event, rule)
  }
  return rules
})
