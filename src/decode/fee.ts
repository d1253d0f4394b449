import type { Hex } from '../chain/chain'
import type { Decoded, Event } from './block'

const amountOf = ({ args }: Event): bigint =>
  BigInt(args.amount ?? args.value ?? (Array.isArray(args) ? args.at(-1) : args))
const holderOf = ({ args }: Event): Decoded => args.who ?? args[0]

/** The event in which a runtime says who paid for an extrinsic, and how much. */
export function feeEvent(events: Event[]): Event | undefined {
  return events.findLast((event) => event.name === 'TransactionPayment.TransactionFeePaid')
}

/**
 * For runtimes with no such event, from how the balances moved: what was withdrawn first, less the refund. Before there
 * were events for those, from the shares of the treasury and the block's author, which close the extrinsic's events.
 */
export function feeFromBalances(signer: Hex | null, events: Event[]): bigint | null {
  let start = events.length - 1
  while (start > 0 && /^(Balances|Treasury)\.Deposit$/.test(events[start - 1].name)) start--
  const deposits = events.slice(start, -1)
  const [first] = events
  if (first?.name === 'Balances.Withdraw' && holderOf(first) === signer) {
    const refund = deposits.findLast((event) => event.name === 'Balances.Deposit' && holderOf(event) === signer)
    const isRefund = refund !== undefined && amountOf(refund) <= amountOf(first)
    return amountOf(first) - (isRefund ? amountOf(refund) : 0n)
  }
  const treasury = deposits.findLastIndex((event) => event.name === 'Treasury.Deposit')
  return treasury < 0 ? null : deposits.slice(treasury).reduce((sum, event) => sum + amountOf(event), 0n)
}

/** From a transaction's extensions, whichever of them charges it. Undefined where none that we know does. */
export function tipOf(extensions: Decoded): bigint | undefined {
  const charge = extensions?.chargeTransactionPayment ?? extensions?.chargeAssetTxPayment
  return charge === undefined ? undefined : BigInt(charge.tip ?? charge)
}
