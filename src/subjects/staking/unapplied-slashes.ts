import type { Hex } from '../../chain/chain'
import type { UnappliedSlash } from '../../types/v100'
import { COUNT } from '../../chronicle/forms'
import { sum } from '../../chronicle/lists'
import type { Storage } from '../../chronicle/storage'
import { amount, integer } from '../../chronicle/values'
import type { StakingScene } from './vocabulary'

export interface Unapplied {
  validator: Hex
  own: bigint
  nominators: Hex[]
  nominatorsAmount: bigint
  dueEra: number | null
  fraction?: number
}

type Slash = Pick<UnappliedSlash, 'validator' | 'own' | 'others'>

const ITEM = 'Staking.UnappliedSlashes'
/** No runtime whose map cannot be listed deferred a slash for longer. */
const ANCIENT_ERAS = 29

/** In eras. */
export function slashDelay(scene: StakingScene): number | null {
  return scene.constant('Staking.SlashDeferDuration', COUNT) ?? null
}

/** The slashes that wait in storage. Null where that is gone. */
export async function readUnapplied(
  scene: StakingScene,
  storage: Storage,
  era: number | null,
): Promise<Unapplied[] | null> {
  if (storage.keyCount(ITEM) === 2) return paged(storage)
  const lists = storage.has('Staking.Stakers') ? await recent(storage, era) : await storage.entries<Slash[]>(ITEM)
  // The key was once the era of the report, and is now the era in which the slash falls due.
  const dueEra = (key: number) => {
    if (!storage.has('Staking.EarliestUnappliedSlash')) return key
    const delay = slashDelay(scene)
    return delay === null ? null : key + delay + 1
  }
  return lists && lists.flatMap(([[key], slashes]) => slashes.map((slash) => unapplied(slash, dueEra(integer(key)))))
}

/** An Asset Hub keeps a slash for each page of nominators, and a cancelled one until it falls due. */
async function paged(storage: Storage): Promise<Unapplied[] | null> {
  const [slashes, cancelled] = await Promise.all([
    storage.entries<Slash>(ITEM),
    storage.entries<[Hex, number][]>('Staking.CancelledSlashes'),
  ])
  if (!slashes || !cancelled) return null
  const isCancelled = (era: number, validator: Hex, fraction: number) =>
    cancelled.some(([[key], list]) => key === era && list.some(([who, upTo]) => who === validator && upTo >= fraction))
  return slashes
    .filter(([[era, [validator, fraction]]]) => !isCancelled(era, validator, fraction))
    .map(([[era, [, fraction]], slash]) => ({ ...unapplied(slash, integer(era)), fraction: integer(fraction) }))
}

async function recent(storage: Storage, era: number | null): Promise<[number[], Slash[]][] | null> {
  if (era === null) return null
  const keys = Array.from({ length: Math.min(era, ANCIENT_ERAS) + 1 }, (_, back) => [era - back])
  const lists = await storage.getMany<Slash[]>(ITEM, keys)
  return lists.includes(null) ? null : keys.map((key, index) => [key, lists[index] ?? []])
}

function unapplied({ validator, own, others }: Slash, dueEra: number | null): Unapplied {
  const nominatorsAmount = sum(others.map(([, lost]) => amount(lost)))
  return { validator, own: amount(own), nominators: others.map(([who]) => who), nominatorsAmount, dueEra }
}
