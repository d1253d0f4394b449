import type { Hex } from '../../chain/chain'
import { groupBy, sum } from '../../chronicle/lists'
import { REWARDS } from './bulk-tables'
import { findPayees } from './payees'
import { type Payout, readPayouts, type Rewarded } from './payouts'
import { unclaimedPages, validatorEraId } from './validator-eras'
import type { StakingScene } from './vocabulary'

interface Source {
  era: number | null
  validator: Hex | null
  page: number | null
  position?: number
}

/** Each reward, and what its payout leaves unclaimed. */
export async function readRewards(scene: StakingScene): Promise<void> {
  const rewards = scene.steps('Staking.Rewarded', 'Staking.ValidatorIncentivePaid')
  const payouts = await readPayouts(scene)
  const sources: Map<(typeof rewards)[number], Source> = ownClaims(scene, scene.steps('Staking.Rewarded'))
  for (const payout of payouts) {
    for (const reward of payout.rewards ?? []) sources.set(reward, payout)
    for (const reward of payout.shared ?? [])
      sources.set(reward, { era: null, validator: payout.validator, page: payout.page })
  }
  for (const step of scene.steps('Staking.ValidatorIncentivePaid')) {
    const page = payouts.find(({ incentive }) => incentive === step)?.page ?? null
    sources.set(step, { era: step.args.era, validator: step.args.stash, page, position: step.position })
  }

  const payments = rewards.map((reward) => ({
    stash: reward.args.stash,
    destination: reward.args.dest,
    // Early batches do not mark off their items' events, so only the place of the call tells the moment.
    position: sources.get(reward)?.position ?? reward.position,
    somewhereIn: sources.get(reward)?.position === undefined ? reward.extrinsic : null,
  }))
  const payees = await findPayees(scene, payments)
  rewards.forEach((reward, index) => {
    const source = sources.get(reward)
    const { destination, payee } = payees[index]
    scene.append(REWARDS, {
      height: scene.height,
      event: reward.event!,
      time: scene.block.time,
      extrinsic: reward.extrinsic,
      era: source?.era ?? null,
      page: source?.page ?? null,
      validator: scene.address(source?.validator),
      stash: scene.address(reward.args.stash),
      destination,
      payee: scene.address(payee),
      amount: reward.args.amount,
      incentive: reward.name === 'Staking.ValidatorIncentivePaid',
    })
  })
  // A snapshot has already taken the claims as the block left them.
  if (!scene.isSnapshot) for (const payout of payouts) claim(scene, payout)
}

function claim(scene: StakingScene, { era, validator, page, rewards }: Payout): void {
  const id = validatorEraId(era, scene.address(validator))
  const paid = rewards && sum(rewards.map(({ args }) => args.amount))
  scene.revise(async (tables) => {
    const row = await tables.get('ValidatorEra', id)
    if (!row) return
    const claimedPages = page === null || !row.claimedPages ? null : [...row.claimedPages, page].sort((a, b) => a - b)
    tables.update('ValidatorEra', row, {
      paid: paid === null || row.paid === null || row.paid === undefined ? null : row.paid + paid,
      claimedPages,
      unclaimedPages: unclaimedPages({ ...row, claimedPages }),
    })
  })
}

/** For some months each staker claimed its own reward, one for each call. No page of a validator was paid whole. */
function ownClaims(scene: StakingScene, rewards: Rewarded[]): Map<Rewarded, Source> {
  const sources = new Map<Rewarded, Source>()
  const calls = scene.steps('Staking.payout_validator', 'Staking.payout_nominator')
  for (const [extrinsic, claims] of groupBy(calls, (call) => call.extrinsic)) {
    const paid = rewards.filter((reward) => reward.extrinsic === extrinsic)
    claims.forEach(({ args, position }, index) => {
      const reward = paid.length === claims.length ? paid[index] : null
      const validators = 'validators' in args ? args.validators : reward ? [reward.args.stash] : []
      const validator = validators.length === 1 ? validators[0] : null
      if (reward) sources.set(reward, { era: args.era, validator, page: null, position })
      for (const each of validators)
        claim(scene, { era: args.era, validator: each, page: null, extrinsic, position, rewards: null })
    })
  }
  return sources
}
