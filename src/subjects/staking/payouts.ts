import type { Hex } from '../../chain/chain'
import type { EraRewardPoints } from '../../types/v100'
import { distinct, groupBy } from '../../chronicle/lists'
import type { StakingScene, StakingStep } from './vocabulary'

export type Rewarded = StakingStep<'Staking.Rewarded'>

/** The claim of one page of a validator's reward for an era. */
export interface Payout {
  era: number
  validator: Hex
  page: number | null
  extrinsic: number | null
  position: number
  /** Null where they cannot be told from those of another payout. */
  rewards: Rewarded[] | null
  /** Then, where the validator can be told and the era cannot: the rewards of all its payouts in the extrinsic. */
  shared?: Rewarded[]
  incentive?: StakingStep<'Staking.ValidatorIncentivePaid'>
}

/** A block's payouts, with the rewards that each made. */
export async function readPayouts(scene: StakingScene): Promise<Payout[]> {
  const payouts = scene
    .steps('Staking.payout_stakers', 'Staking.payout_stakers_by_page')
    .map(({ args, extrinsic, position }): Payout => ({
      era: args.era,
      validator: args.validatorStash,
      page: 'page' in args ? args.page : null,
      extrinsic,
      position,
      rewards: [],
    }))
  if (scene.hasEvent('Staking.PayoutStarted')) followEvents(scene, payouts)
  else await followValidators(scene, payouts)
  payouts.sort((one, other) => one.position - other.position)
  await findPages(scene, payouts)
  return payouts
}

/** `PayoutStarted` opens each payout that pays anything, also one that no call in sight asked for. */
function followEvents(scene: StakingScene, payouts: Payout[]): void {
  const waiting = [...payouts]
  let current: Payout | undefined
  for (const step of scene.steps('Staking.PayoutStarted', 'Staking.Rewarded', 'Staking.ValidatorIncentivePaid')) {
    if (step.name === 'Staking.ValidatorIncentivePaid') {
      if (current?.validator === step.args.stash && current.era === step.args.era) current.incentive = step
      continue
    }
    if (step.name === 'Staking.Rewarded') {
      if (current?.extrinsic === step.extrinsic) current.rewards!.push(step)
      continue
    }
    const { era, validator, page = null } = step.args
    const { extrinsic, position } = step
    const asked = waiting.findIndex(
      (each) => each.extrinsic === extrinsic && each.era === era && each.validator === validator,
    )
    if (asked >= 0) [current] = waiting.splice(asked, 1)
    else payouts.push((current = { era, validator, page, extrinsic, position, rewards: [] }))
    current.page ??= page
  }
}

/** Before that event, a payout shows only by its first reward, which is the validator's own. */
async function followValidators(scene: StakingScene, payouts: Payout[]): Promise<void> {
  const rewardsIn = groupBy(scene.steps('Staking.Rewarded'), ({ extrinsic }) => extrinsic)
  for (const [extrinsic, asked] of groupBy(payouts, ({ extrinsic }) => extrinsic)) {
    const rewards = rewardsIn.get(extrinsic) ?? []
    if (asked.length === 1) asked[0].rewards = rewards
    if (asked.length === 1 || rewards.length === 0) continue
    const eras = distinct(asked.map(({ era }) => era))
    const points = await scene.after.lookUp<number, EraRewardPoints>('Staking.ErasRewardPoints', eras)
    // A payout for an era without points succeeds, and pays nobody.
    const mayPay = ({ era, validator }: Payout) =>
      points.get(era)?.individual.some(([who, count]) => who === validator && count > 0) ?? true
    splitRewards(
      rewards,
      asked.filter(mayPay),
      eras.every((era) => points.get(era)),
    )
  }
}

function splitRewards(rewards: Rewarded[], payouts: Payout[], doAllPay: boolean): void {
  const payoutsOf = groupBy(payouts, ({ validator }) => validator)
  const runs: Rewarded[][] = []
  for (const reward of rewards) {
    if (payoutsOf.has(reward.args.stash) || runs.length === 0) runs.push([])
    runs.at(-1)!.push(reward)
  }
  const runsOf = groupBy(runs, ([first]) => first.args.stash)
  // A run too many is a validator that was rewarded as a nominator. One too few is a validator with no payee.
  const isClear =
    [...runsOf].every(([stash, own]) => own.length <= (payoutsOf.get(stash)?.length ?? 0)) &&
    (!doAllPay || runs.length === payouts.length)
  for (const [validator, candidates] of payoutsOf) {
    const own = runsOf.get(validator) ?? []
    const isMatch = isClear && (own.length === candidates.length || own.length === 0)
    candidates.forEach((payout, index) => (payout.rewards = isMatch ? (own[index] ?? []) : null))
    if (isClear && !isMatch) candidates[0].shared = own.flat()
  }
}

/** Where neither call nor event names the page, the chain's list of claimed pages does: it grows in order. */
async function findPages({ before, after }: StakingScene, payouts: Payout[]): Promise<void> {
  if (!after.has('Staking.ClaimedRewards')) return payouts.forEach((payout) => (payout.page = 0))
  const groups = [...groupBy(payouts, ({ era, validator }) => `${era} ${validator}`).values()]
  const open = groups.filter((group) => group.some(({ page }) => page === null))
  const keys = open.map(([{ era, validator }]) => [era, validator])
  const [earlier, later] = await Promise.all(
    [before, after].map((at) => at.getMany<number[]>('Staking.ClaimedRewards', keys)),
  )
  open.forEach((group, index) => {
    const claimed = earlier[index] === null ? null : later[index]?.slice(earlier[index]?.length ?? 0)
    if (claimed?.length === group.length) group.forEach((payout, place) => (payout.page ??= claimed[place]))
  })
}
