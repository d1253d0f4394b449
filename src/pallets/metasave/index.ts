import type { Pallet } from '../subject'

export const metasave: Pallet = {
  createSubject: () => ({ prepare: async () => async () => {} }),
  rollBack: async () => {},
  deferredIndexes: [],
}
