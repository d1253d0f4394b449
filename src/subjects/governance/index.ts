import { Chronicle } from '../../chronicle/chronicle'
import type { Pallet } from '../../subject'
import { readBounties } from './bounties'
import { readElections } from './elections'
import { readEnactments } from './enactments'
import { readMotions } from './motions'
import { readPreimages } from './preimages'
import { readProposals } from './proposals'
import { spendPeriods } from './spend-periods'
import { readSpends } from './spends'
import { vocabulary } from './vocabulary'
import { readReferenda } from './votes'

const governanceChronicle = new Chronicle(vocabulary, [
  readReferenda,
  readProposals,
  readEnactments,
  readMotions,
  readPreimages,
  readElections,
  readSpends,
  readBounties,
])

export const governance: Pallet = {
  createSubject(context) {
    const subjects = [governanceChronicle.subject(context.addresses), spendPeriods(context)]
    return {
      async prepare(batch) {
        const writes = await Promise.all(subjects.map((subject) => subject.prepare(batch)))
        return async (transaction) => {
          for (const write of writes) await write(transaction)
        }
      },
    }
  },
  rollBack: async () => {},
  deferredIndexes: [],
}
