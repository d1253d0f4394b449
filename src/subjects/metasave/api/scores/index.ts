import { LeaderboardResolver } from './leaderboard-resolver'
import { PlayersWhereResolver } from './players-where-resolver'
import { RankingResolver } from './ranking-resolver'
import { StatisticsResolver } from './statistics-resolver'

export const SCORE_RESOLVERS = [LeaderboardResolver, RankingResolver, PlayersWhereResolver, StatisticsResolver]
