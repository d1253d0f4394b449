import type { ApiPart } from '../../../request/api-part'
import { CauseResolver } from './cause-resolver'
import { EnactedChangesResolver } from './enacted-changes-resolver'
import { TallyResolver } from './tally-resolver'

export const governanceApi: ApiPart = {
  resolvers: [CauseResolver, EnactedChangesResolver, TallyResolver],
  // It is null until governance has caught up with the block.
  unsettledFields: ['causedBy'],
}
