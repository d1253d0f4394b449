import type { Pallet } from '../subject'

export const staking: Pallet = {
  createSubject: () => ({ prepare: async () => async () => {} }),
  rollBack: async () => {},
  deferredIndexes: [],
}
