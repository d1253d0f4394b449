import type { Hex } from '../../chain/chain'
import type { StakingLedger } from '../../types/v100'
import { distinct } from '../../chronicle/lists'
import type { Storage, Stored } from '../../chronicle/storage'
import type { StakingScene } from './vocabulary'

/** The list of claimed eras came, was renamed, and went. */
export type Ledger = Omit<StakingLedger, 'legacyClaimedRewards'> & {
  claimedRewards?: number[]
  legacyClaimedRewards?: number[]
}

export interface Bond {
  controller: Stored<Hex>
  ledger: Stored<Ledger>
}

export async function bondsOf(storage: Storage, stashes: Hex[]): Promise<Map<Hex, Bond>> {
  const controllers = await storage.lookUp<Hex, Hex>('Staking.Bonded', stashes)
  const ledgers = await storage.lookUp<Hex, Ledger>('Staking.Ledger', distinct([...controllers.values()]))
  return new Map(
    [...controllers].map(([stash, controller]) => [
      stash,
      { controller, ledger: typeof controller === 'string' ? ledgers.get(controller) : controller },
    ]),
  )
}

/** Most calls of the pallet come from a controller, and act on its stash. Null where that cannot be known. */
export async function stashFinder(scene: StakingScene, controllers: (Hex | null)[]) {
  const after = await scene.after.lookUp<Hex, Ledger>('Staking.Ledger', distinct(controllers))
  const gone = [...after.keys()].filter((controller) => !after.get(controller))
  const before = await scene.before.lookUp<Hex, Ledger>('Staking.Ledger', gone)
  const bonded = new Map(scene.steps('Staking.bond').map(({ origin, args }) => [args.controller ?? origin, origin]))
  return (controller: Hex | null): Hex | null =>
    controller && ((after.get(controller) ?? before.get(controller))?.stash ?? bonded.get(controller) ?? null)
}
