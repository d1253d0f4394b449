import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import type { Asset, Event } from './block'
import { locateFields } from './fields'
import { balancesPalletOf } from './known-pallets'
import { perRuntime } from './per-runtime'

/** What an event says was paid, taken or given back. */
export interface Sum {
  who: Hex | null
  amount: bigint
  /** Null for the native token. */
  asset: Asset | null
}

/** By the name of the event. */
export type SumReaders = Map<string, (event: Event) => Sum>

/** The events of one runtime that tell of fees. */
export interface FeeEvents {
  /** The fee as reckoned in the native token, whatever paid it. */
  paid: SumReaders
  tips: Map<string, (event: Event) => bigint>
  paidInAsset: SumReaders
  withdrawals: SumReaders
  deposits: SumReaders
  treasuryShares: SumReaders
  /** All that may come after a call's own events, while its fee is settled. */
  closing: Set<string>
}

const ASSET_FIELD = /^(asset|currency)(Id)?$/
const CLOSING =
  /^(Extrinsic(Success|Failed)|\w*FeePaid|Deposit(ed)?|Issued|Rescinded|Endowed|NewAccount|Upgraded|SwapCreditExecuted|AssetRefundFailed|Log|EthExtrinsicRevert)$/

export const feeEventsOf = perRuntime((runtime): FeeEvents => {
  const found: FeeEvents = {
    paid: new Map(),
    tips: new Map(),
    paidInAsset: new Map(),
    withdrawals: new Map(),
    deposits: new Map(),
    treasuryShares: new Map(),
    closing: new Set(),
  }
  const balances = balancesPalletOf(runtime)
  // Only where native fees show as withdrawals does another first withdrawal say anything of the fee.
  const showsWithdrawals = runtime.hasEvent(`${balances}.Withdraw`)
  for (const [event, { pallet, name, fields }] of Object.entries(runtime.events.definitions)) {
    const hasAsset = fields.some((field) => ASSET_FIELD.test(field.name ?? ''))
    const add = (readers: SumReaders, ...aliases: string[]) => {
      const read = sumReader(runtime, event, aliases, readers !== found.treasuryShares)
      if (read) readers.set(event, read)
    }
    if (CLOSING.test(name)) found.closing.add(event)
    if (name === 'Executed' && runtime.hasCall(`${pallet}.transact`)) found.closing.add(event)

    if (name === 'TransactionFeePaid') {
      add(hasAsset ? found.paidInAsset : found.paid, 'actualFee')
      const tip = locateFields(runtime, fields, { actualFee: AMOUNT, tip: { ...AMOUNT, aliases: ['actualTip'] } })
      if (tip.getters) found.tips.set(event, ({ args }) => BigInt(tip.getters.tip(args)))
    } else if (hasAsset) {
      if (name === 'AssetTxFeePaid' || name === 'FeeWithdrawn')
        add(found.paidInAsset, 'actualFee', 'nonNativeFeeAmount')
      else if (name === 'Withdrawn' && showsWithdrawals) add(found.withdrawals)
      else if (name === 'Deposited' && showsWithdrawals) add(found.deposits)
    } else if (pallet === balances) {
      if (name === 'Withdraw') add(found.withdrawals)
      else if (name === 'Deposit') add(found.deposits)
    } else if (name === 'Deposit' && (pallet === 'Treasury' || runtime.hasEvent(`${pallet}.Rollover`))) {
      add(found.treasuryShares, 'value')
    }
  }
  return found
})

const AMOUNT = { sorts: ['amount' as const] }

function sumReader(runtime: Runtime, event: string, aliases: string[], namesAccount: boolean) {
  const { fields } = runtime.events.get(event)
  const asset = fields.find(({ name }) => ASSET_FIELD.test(name ?? ''))
  const { getters } = locateFields(runtime, fields, {
    who: { sorts: ['account'], aliases: ['accountId'], isOptional: !namesAccount },
    amount: { ...AMOUNT, aliases },
  })
  if (!getters) return null
  return ({ args }: Event): Sum => ({
    who: getters.who(args) ?? null,
    amount: BigInt(getters.amount(args)),
    asset: asset && args[asset.name!] !== undefined ? { type: asset.type, id: args[asset.name!] } : null,
  })
}

/** The place of the first of the events that settle an extrinsic's fee and give its verdict. */
export function closingStart({ closing }: FeeEvents, events: Event[]): number {
  let start = events.length
  while (start > 0 && closing.has(events[start - 1].name)) start--
  return start
}
