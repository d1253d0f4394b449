import type { ApiPart } from '../../../request/api-part'
import { CheckResolver } from './check-resolver'
import { EntriesResolver } from './entries-resolver'
import { FeedResolver } from './feed-resolver'
import { HistoryResolver } from './history-resolver'
import { LeaderboardResolver } from './leaderboard-resolver'
import { ManifestResolver } from './manifest-resolver'
import { ChangeMeaningResolver, EntryMeaningResolver } from './meaning-resolvers'
import { PermissionsResolver } from './permissions-resolver'
import { SaveResolver } from './save-resolver'
import { TIMELINE_RESOLVERS } from './timeline'

export const metasaveApi: ApiPart = {
  resolvers: [
    SaveResolver,
    EntriesResolver,
    PermissionsResolver,
    HistoryResolver,
    FeedResolver,
    LeaderboardResolver,
    CheckResolver,
    ManifestResolver,
    EntryMeaningResolver,
    ChangeMeaningResolver,
    ...TIMELINE_RESOLVERS,
  ],
}
