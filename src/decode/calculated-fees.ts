import type { Block, Extrinsic } from './block'
import { tipOf } from './fee'
import { feeEventsOf } from './fee-events'
import { perRuntime } from './per-runtime'
import { extrinsicReaderOf } from './read-extrinsic'
import { ScaleInput } from './scale-input'
import { unlessUnreadable } from './state'
import { loadFeeCalculator } from './subsquid-internals'

const MULTIPLIER = 'TransactionPayment.NextFeeMultiplier'

const isUnpriced = ({ signer, fee, assetFee, ethereum, call, hasOutcome }: Extrinsic) =>
  fee === null && assetFee === null && ethereum === null && signer !== null && call !== null && hasOutcome

export const mayNeedCalculatedFees = perRuntime((runtime) => {
  return runtime.hasConstant('TransactionPayment.WeightToFee') && feeEventsOf(runtime).paid.size === 0
})

/**
 * Some old runtimes tell of a fee in no event at all. Subsquid's parser knows the formulas of the public chains, which
 * take the weight that was used and the multiplier that the parent block left.
 */
export async function addCalculatedFees({ runtime, extrinsics, parentState, raw }: Block): Promise<void> {
  const unpriced = extrinsics.filter(isUnpriced)
  if (unpriced.length === 0) return
  const { getFeeCalc, supportsFeeCalc } = await loadFeeCalculator()
  if (!supportsFeeCalc(runtime)) return
  const multiplier = await unlessUnreadable(() => parentState.get(MULTIPLIER))
  const calculate =
    multiplier === null ? undefined : getFeeCalc(runtime, multiplier, runtime.specName, runtime.specVersion)
  if (!calculate) return
  for (const extrinsic of unpriced) {
    const { args } = extrinsic.events.at(-1)!
    const info = args?.dispatchInfo ?? (Array.isArray(args) ? args[1] : args)
    if (info?.paysFee === undefined) continue
    const input = new ScaleInput(raw.extrinsics[extrinsic.index])
    const tip = tipOf(extrinsicReaderOf(runtime)(input).extensions) ?? 0n
    extrinsic.fee = (calculate(info, input.bytes.length) ?? 0n) + tip
  }
}
