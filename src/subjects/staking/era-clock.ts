import type { Storage } from '../../chronicle/storage'
import { integer } from '../../chronicle/values'

export interface EraClock {
  /** The era that is running. */
  active: number | null
  /** The latest for which an election was held or begun. */
  planned: number | null
}

export async function readEraClock(storage: Storage): Promise<EraClock> {
  const [current, active] = await Promise.all([storage.get('Staking.CurrentEra'), storage.get('Staking.ActiveEra')])
  const planned = current === null || current === undefined ? null : integer(current)
  if (!storage.has('Staking.ActiveEra')) return { active: planned, planned }
  return { active: active ? integer(active.index) : null, planned }
}
