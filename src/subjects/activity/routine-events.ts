import type { Runtime } from '@subsquid/substrate-runtime'
import type { Event, Extrinsic } from '../../decode/block'
import { jsonWriterOf } from '../../decode/json'
import { perRuntime } from '../../decode/per-runtime'

const CLASSES = ['Normal', 'Operational', 'Mandatory']
const LARGEST_INT2 = 2 ** 15 - 1
const LARGEST_INT4 = 2 ** 31 - 1
const LARGEST_INT8 = 2n ** 63n - 1n

/** The events that an extrinsic's row stands for, by their indices, and what else they said. */
export interface Routine {
  withdraw: number | null
  fee: number | null
  success: number | null
  proofSize: number | null
  class: number | null
  paysFee: boolean | null
}

/** Whether the runtime writes each event exactly as `store.all_events` spells it out. Others keep rows of their own. */
const usualFormsOf = perRuntime((runtime) => {
  const who = `0x${'00'.repeat(32)}`
  const isWritten = (name: string, args: object, usual: object) => {
    try {
      return jsonWriterOf(runtime).eventArgs({ name, args }, { encode: () => 'signer' }) === JSON.stringify(usual)
    } catch {
      // It lacks the event, or a field that the sample lacks has no way to be written.
      return false
    }
  }
  const info = (one: unknown, two: unknown) => ({
    dispatchInfo: { weight: { refTime: one, proofSize: two }, class: { __kind: 'Normal' }, paysFee: { __kind: 'Yes' } },
  })
  return {
    withdraw: isWritten('Balances.Withdraw', { who, amount: 1n }, { who: 'signer', amount: '1' }),
    fee: isWritten(
      'TransactionPayment.TransactionFeePaid',
      { who, actualFee: 1n, tip: 0n },
      { who: 'signer', actualFee: '1', tip: '0' },
    ),
    success: isWritten('System.ExtrinsicSuccess', info(1n, 2n), info('1', '2')),
  }
})

/** Null where it is too large for its column. */
export function storedWeight(weight: bigint | null): bigint | null {
  return weight !== null && weight <= LARGEST_INT8 ? weight : null
}

/** Finds an extrinsic's routine events, and hands each of the others to `keep`. */
export function packRoutine(runtime: Runtime, extrinsic: Extrinsic, keep: (event: Event) => void): Routine {
  const usual = usualFormsOf(runtime)
  const { signer, fee, weight } = extrinsic
  const routine: Routine = { withdraw: null, fee: null, success: null, proofSize: null, class: null, paysFee: null }
  for (const event of extrinsic.events) {
    const { name, args, index } = event
    if (index > LARGEST_INT2) {
      keep(event)
      continue
    }
    if (name === 'System.ExtrinsicSuccess' && usual.success && routine.success === null) {
      const info = args.dispatchInfo
      const place = CLASSES.indexOf(info.class.__kind)
      if (place >= 0 && info.weight.refTime === storedWeight(weight) && info.weight.proofSize <= LARGEST_INT4) {
        routine.success = index
        routine.proofSize = Number(info.weight.proofSize)
        routine.class = place
        routine.paysFee = info.paysFee.__kind === 'Yes'
        continue
      }
    } else if (name === 'Balances.Withdraw' && usual.withdraw && routine.withdraw === null) {
      if (args.amount === fee && args.who === signer) {
        routine.withdraw = index
        continue
      }
    } else if (name === 'TransactionPayment.TransactionFeePaid' && usual.fee && routine.fee === null) {
      if (args.actualFee === fee && args.tip === 0n && args.who === signer) {
        routine.fee = index
        continue
      }
    }
    keep(event)
  }
  return routine
}
