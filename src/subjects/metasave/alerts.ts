import type { Access, RecordChange } from './record'

export type Alert = 'ACCESS_ESCALATED' | 'SUPERIOR_REMOVED' | 'GAME_TAKEN_OVER'

/** The game as it stood just before a permission changed. */
export interface Circumstances {
  authorAccess: Access | undefined
  authorities: number
  entries: number
}

export function alertOf(
  { value, previous }: RecordChange,
  { authorAccess, authorities, entries }: Circumstances,
): Alert | null {
  if (value !== null && authorities === 0 && entries > 0) return 'GAME_TAKEN_OVER'
  if (authorAccess !== 'EXTERNAL') return null
  if (value === 'INTERNAL_EXTERNAL') return 'ACCESS_ESCALATED'
  return value === null && previous === 'INTERNAL_EXTERNAL' ? 'SUPERIOR_REMOVED' : null
}
