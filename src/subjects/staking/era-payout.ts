import { amount } from '../../chronicle/values'
import type { StakingScene } from './vocabulary'

const INCENTIVE = 'Staking.ErasValidatorIncentiveBudget'
const BILLION = 1_000_000_000n

export interface EraPayout {
  /** All that may be claimed. */
  validatorPayout: bigint | null
  validatorIncentive: bigint | null
  /** The rest, which is shared by points. */
  shared: bigint | null
}

/** `reported` is the event's figure, which has the incentive in it. */
export async function readEraPayout({ after }: StakingScene, era: number, reported?: bigint): Promise<EraPayout> {
  const stored = async (item: string) => {
    const value = await after.get(item, era)
    return value === null || value === undefined ? null : amount(value)
  }
  if (!after.has(INCENTIVE)) {
    const shared = reported ?? (await stored('Staking.ErasValidatorReward'))
    return { validatorPayout: shared, validatorIncentive: null, shared }
  }
  const [shared, budget] = await Promise.all([stored('Staking.ErasValidatorReward'), stored(INCENTIVE)])
  const total = shared === null || budget === null ? null : shared + budget
  return { validatorPayout: reported ?? total, validatorIncentive: budget, shared }
}

/**
 * As the runtime rounds: the ratio down to parts per billion, and the product to the nearest unit. The release that
 * brought the incentive rounds that down too.
 */
export function shareOf({ after }: StakingScene, shared: bigint, points: number, totalPoints: number): bigint {
  if (points === 0) return 0n
  const ratio = points >= totalPoints ? BILLION : (BigInt(points) * BILLION) / BigInt(totalPoints)
  return (shared * ratio + (after.has(INCENTIVE) ? 0n : BILLION / 2n - 1n)) / BILLION
}
