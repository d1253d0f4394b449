import { Chronicle } from '../history/chronicle'
import type { Pallet } from '../subject'
import { readBounties } from './bounties'
import { readElections } from './elections'
import { readEnactments } from './enactments'
import { readMotions } from './motions'
import { readPreimages } from './preimages'
import { readProposals } from './proposals'
import { readSpends } from './spends'
import { vocabulary } from './vocabulary'
import { readReferenda } from './votes'

export const governanceChronicle = new Chronicle(vocabulary, [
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
  createSubject: ({ addresses }) => governanceChronicle.subject(addresses),
  rollBack: async () => {},
  deferredIndexes: [],
}
