import type { Hex } from '../../chain/chain'
import { BulkRows } from '../../store/bulk-rows'
import type { EraRewardPoints } from '../../types/v100'
import type { Row } from '../../chronicle/entities'
import { sum } from '../../chronicle/lists'
import { integer } from '../../chronicle/values'
import { EXPOSURES } from './bulk-tables'
import { shareOf } from './era-payout'
import { type Exposure, readExposures } from './exposures'
import { bondsOf } from './ledgers'
import type { StakingScene } from './vocabulary'

export function validatorEraId(era: number, validator: string): string {
  return `${era}-${validator}`
}

/** Takes an era's validators and their stake from storage. False where it holds none. */
export async function electEra(scene: StakingScene, era: number, mayBePaid: boolean): Promise<boolean> {
  const exposures = await readExposures(scene, era)
  if (!exposures?.length) return false
  const isClaimable = !scene.after.has('Staking.Stakers')
  const claims = mayBePaid && isClaimable ? await claimedPages(scene, era, exposures) : null
  scene.put(
    'Era',
    `${era}`,
    {
      totalStake: sum(exposures.map(({ total }) => total)),
      validatorCount: exposures.length,
      nominatorCount: new Set(exposures.flatMap(({ nominators }) => nominators.map(({ staker }) => staker))).size,
    },
    { index: era, expired: false },
  )
  exposures.forEach((exposure, index) => {
    const validator = scene.address(exposure.validator)
    const claimed = claims ? claims[index] : isClaimable ? [] : null
    scene.put('ValidatorEra', validatorEraId(era, validator), {
      era: { id: `${era}` },
      validator,
      commission: exposure.commission,
      ownStake: exposure.own,
      totalStake: exposure.total,
      nominatorCount: exposure.nominators.length,
      pageStakes: pageStakes(exposure).map(String),
      claimedPages: claimed,
      // What was paid before the index began is not in storage. A gap leaves it where all had been paid.
      paid: claimed?.length === 0 ? 0n : scene.followsGap ? undefined : null,
    })
  })
  keepExposures(scene, era, exposures)
  return true
}

/** An era has ended, so its points are final, and say what each validator earned. */
export async function settleEra(scene: StakingScene, era: number, payout: bigint | null): Promise<void> {
  const points = await scene.after.get<EraRewardPoints>('Staking.ErasRewardPoints', era)
  if (!points) return
  const total = integer(points.total)
  const pointsOf = new Map(points.individual.map(([validator, count]) => [scene.address(validator), integer(count)]))
  scene.put('Era', `${era}`, { totalPoints: total }, { index: era, expired: false })
  scene.revise(async (tables) => {
    for (const row of await tables.find('ValidatorEra', { era: { id: `${era}` } })) {
      const won = pointsOf.get(row.validator) ?? 0
      const earned = payout === null ? null : shareOf(scene, payout, won, total)
      tables.update('ValidatorEra', row, { points: won, earned, unclaimedPages: unclaimedPages({ ...row, earned }) })
    }
  })
}

export function unclaimedPages({ earned, pageStakes, claimedPages }: Row<'ValidatorEra'>): number[] | null {
  if (earned === 0n) return []
  if (!earned || !pageStakes || !claimedPages) return null
  return [...pageStakes.keys()].filter((page) => !claimedPages.includes(page))
}

function pageStakes({ own, nominators, pageCount }: Exposure): bigint[] {
  const stakes = Array.from({ length: pageCount }, (_, page) => (page === 0 ? own : 0n))
  for (const { page, amount } of nominators) if (page !== null) stakes[page] = (stakes[page] ?? 0n) + amount
  return stakes
}

/** Claims stand in a map of pages, or, from before there were pages, as a list of eras in the validator's ledger. */
async function claimedPages({ after }: StakingScene, era: number, exposures: Exposure[]): Promise<(number[] | null)[]> {
  const validators: Hex[] = exposures.map(({ validator }) => validator)
  const [pages, bonds] = await Promise.all([
    after.getMany<number[]>(
      'Staking.ClaimedRewards',
      validators.map((validator) => [era, validator]),
    ),
    bondsOf(after, validators),
  ])
  return validators.map((validator, index) => {
    const { ledger } = bonds.get(validator)!
    const eras = ledger?.legacyClaimedRewards ?? ledger?.claimedRewards
    if (eras?.includes(era)) return [0]
    if (after.has('Staking.ClaimedRewards')) return pages[index]?.toSorted((one, other) => one - other) ?? null
    return eras ? [] : null
  })
}

function keepExposures(scene: StakingScene, era: number, exposures: Exposure[]): void {
  const { height } = scene
  const rows = new BulkRows(EXPOSURES)
  for (const exposure of exposures) {
    const validator = scene.address(exposure.validator)
    rows.add({ height, era, page: 0, validator, staker: validator, amount: exposure.own })
    for (const { staker, amount, page } of exposure.nominators) {
      rows.add({ height, era, page, validator, staker: scene.address(staker), amount })
    }
  }
  scene.revise(async ({ sql }) => {
    // An era is read twice where a snapshot and an election fall in one block.
    const kept = await sql.query('select from store.exposures where era = $1 limit 1', [era])
    if (kept.length === 0) await sql.copy(rows)
  })
}
