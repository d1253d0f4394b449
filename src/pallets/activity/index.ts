import type { Pallet } from '../subject'

export const activity: Pallet = {
  createSubject: () => ({ prepare: async () => async () => {} }),
  rollBack: async () => {},
  deferredIndexes: [],
}
