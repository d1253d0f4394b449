import type { ApiPart } from '../../../request/route'
import { CheckResolver } from './check-resolver'
import { EntriesResolver } from './entries-resolver'
import { FeedResolver } from './feed-resolver'
import { HistoryResolver } from './history-resolver'
import { LeaderboardResolver } from './leaderboard-resolver'
import { PermissionsResolver } from './permissions-resolver'
import { SaveResolver } from './save-resolver'
import { StatusResolver } from './status-resolver'

export const metasaveApi: ApiPart = {
  resolvers: [
    StatusResolver,
    SaveResolver,
    EntriesResolver,
    PermissionsResolver,
    HistoryResolver,
    FeedResolver,
    LeaderboardResolver,
    CheckResolver,
  ],
}
