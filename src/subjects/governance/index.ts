import { Chronicle } from '../../chronicle/chronicle'
import { packagePath } from '../../package'
import { inOrder } from '../../store/commit'
import type { Subject } from '../../subject'
import { forgetOpenGovernance } from './after-gap'
import { readBounties } from './bounties'
import { readElections } from './elections'
import { readEnactments } from './enactments'
import { eraserOf } from './eraser'
import { readMotions } from './motions'
import { readPreimages } from './preimages'
import { readProposals } from './proposals'
import { spendPeriods } from './spend-periods'
import { readSpends } from './spends'
import { vocabulary } from './vocabulary'
import { readReferenda } from './votes'

const governanceChronicle = new Chronicle(
  'governance',
  vocabulary,
  [readReferenda, readProposals, readEnactments, readMotions, readPreimages, readElections, readSpends, readBounties],
  forgetOpenGovernance,
)

const ACCOUNT_FIELDS = [
  ...['proposer', 'seconds', 'voter', 'delegator', 'delegate', 'ayes', 'nays'],
  ...['account', 'candidates', 'beneficiary', 'curator', 'ElectionSeat.id'],
]

const ENTITY_TABLES = [
  ...['preimage', 'proposal', 'referendum', 'referendum_step', 'vote', 'delegation', 'motion', 'motion_vote'],
  ...['enactment', 'election', 'election_seat', 'election_vote', 'spend', 'spend_period', 'bounty'],
]

export const governance: Subject = {
  name: 'governance',
  migrations: [
    '050-governance.sql',
    '051-governance-analytics.sql',
    '138-governance-after-gaps.sql',
    '190-counted-votes.sql',
  ],
  entities: { file: packagePath('schema', 'governance.graphql'), accounts: ACCOUNT_FIELDS },
  api: async () => (await import('./api/index.js')).governanceApi,
  optional: { entityTables: ENTITY_TABLES, bulkTables: [] },
  eraser: eraserOf(governanceChronicle),
  deferredIndexes: ['create index if not exists votes_in_order on public.vote (referendum_id, id)'],

  startIndexing(context) {
    const indexing = governanceChronicle.indexing(context.addresses, context.redactions)
    return {
      begin(place) {
        const parts = [indexing.begin(place), spendPeriods(context)]
        return {
          async read(block) {
            for (const part of parts) await part.read?.(block)
          },
          finish: async (batch) => inOrder(await Promise.all(parts.map((part) => part.finish(batch)))),
        }
      },
    }
  },
}
