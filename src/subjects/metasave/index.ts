import type { Pallet } from '../../subject'
import { MetasaveSubject } from './metasave-subject'
import { rollBack } from './roll-back'
import { DEFERRED_INDEXES } from './tables'

export const metasave: Pallet = {
  createSubject: (context) => new MetasaveSubject(context),
  rollBack,
  deferredIndexes: DEFERRED_INDEXES,
}
