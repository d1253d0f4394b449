import type { Hex } from '../../chain/chain'
import type { ExposurePage, IndividualExposure, PagedExposureMetadata } from '../../types/v100'
import { amount, integer } from '../../chronicle/values'
import type { StakingScene } from './vocabulary'

export interface Backing {
  staker: Hex
  amount: bigint
  /** Null where the chain clipped it from the payout. */
  page: number | null
}

/** One validator's stake in one era, whichever way the runtime keeps it. */
export interface Exposure {
  validator: Hex
  own: bigint
  total: bigint
  nominators: Backing[]
  pageCount: number
  commission: number | null
}

type Whole = { total: bigint; own: bigint; others: IndividualExposure[] }
type Uncommissioned = Omit<Exposure, 'commission'>

/** Null where they cannot be known. */
export async function readExposures(scene: StakingScene, era: number): Promise<Exposure[] | null> {
  const isAncient = scene.after.has('Staking.Stakers')
  let exposures = isAncient ? await ancient(scene) : await paged(scene, era)
  // A runtime with pages keeps the older form for the eras that were elected before it came.
  if (exposures?.length === 0) exposures = await clipped(scene, era)
  if (!exposures) return null
  const keys = exposures.map(({ validator }) => (isAncient ? [validator] : [era, validator]))
  const prefs = await scene.after.getMany(isAncient ? 'Staking.Validators' : 'Staking.ErasValidatorPrefs', keys)
  return exposures.map((each, index) => ({
    ...each,
    commission: prefs[index] ? integer(prefs[index].commission) : null,
  }))
}

async function paged({ after }: StakingScene, era: number): Promise<Uncommissioned[] | null> {
  if (!after.has('Staking.ErasStakersOverview')) return []
  const [overviews, pages] = await Promise.all([
    after.entries<PagedExposureMetadata>('Staking.ErasStakersOverview', era),
    after.entries<ExposurePage>('Staking.ErasStakersPaged', era),
  ])
  if (!overviews || !pages) return null
  const exposures = new Map<Hex, Uncommissioned>()
  for (const [[, validator], { own, total, pageCount }] of overviews) {
    // A validator with no nominators has no page in storage, and one to claim.
    exposures.set(validator, { validator, own, total, nominators: [], pageCount: Math.max(1, pageCount) })
  }
  for (const [[, validator, page], { others }] of pages) {
    exposures.get(validator)?.nominators.push(...others.map((other) => backing(other, page)))
  }
  return [...exposures.values()]
}

async function clipped({ after }: StakingScene, era: number): Promise<Uncommissioned[] | null> {
  const [full, rewarded] = await Promise.all([
    after.entries<Whole>('Staking.ErasStakers', era),
    after.entries<Whole>('Staking.ErasStakersClipped', era),
  ])
  if (!full || !rewarded) return null
  const rewardedBy = new Map(rewarded.map(([[, validator], { others }]) => [validator, others]))
  return full.map(([[, validator], exposure]) => whole(validator, exposure, rewardedBy.get(validator)))
}

/** The first runtimes kept only the running era's. */
async function ancient({ after }: StakingScene): Promise<Uncommissioned[] | null> {
  const elected = await after.get<Hex[]>('Staking.CurrentElected')
  const exposures = [...(await after.lookUp<Hex, Whole>('Staking.Stakers', elected ?? []))]
  if (!elected || exposures.some(([, exposure]) => !exposure)) return null
  return exposures.map(([validator, exposure]) => whole(validator, exposure!))
}

function whole(validator: Hex, { own, total, others }: Whole, rewarded = others): Uncommissioned {
  const paid = new Set(rewarded.map(({ who }) => who))
  const nominators = others.map((other) => backing(other, paid.has(other.who) ? 0 : null))
  return { validator, own: amount(own), total: amount(total), nominators, pageCount: 1 }
}

function backing({ who, value }: IndividualExposure, page: number | null): Backing {
  return { staker: who, amount: amount(value), page }
}
