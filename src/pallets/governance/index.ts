import type { Pallet } from '../subject'

export const governance: Pallet = {
  createSubject: () => ({ prepare: async () => async () => {} }),
  rollBack: async () => {},
  deferredIndexes: [],
}
