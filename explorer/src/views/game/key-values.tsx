import type { Route } from 'metasave-indexer/client'
import { isRanked, useManifest } from '../../data/manifest'
import { startOf, whole } from '../../data/selections'
import { useQuery } from '../../data/use-query'
import { keyName } from '../../parts/bytes'
import { EntryListing, HistoryListing } from '../../parts/changes'
import { Badge, inWords } from '../../parts/figures'
import { boardOf, GameLink, TimedLink } from '../../parts/links'
import { Page } from '../../parts/page'
import { TimeSlider } from '../../parts/time-slider'
import { useKeyFilter } from '../key'

const SCORES = 'query HasScores($where: GameKeyWhereInput) { gameKeys(where: $where, limit: 1) { hasScores } }'

/** What each player holds under one key. */
export function KeyValuesView({ game, route, hex }: { game: string; route: string; hex: string }) {
  const subject = { game, route, key: hex, scope: 'player' }
  const filter = useKeyFilter(subject)
  const key = { scope: 'PLAYER' as const, route: route.toUpperCase() as Route, key: hex }
  const where = { game: { id_eq: game }, scope_eq: key.scope, route_eq: key.route, key_eq: hex }
  const used = useQuery<{ gameKeys: { hasScores: boolean }[] }>(hex.includes('-') ? null : SCORES, { where }).data
  const manifest = useManifest(game).data?.manifest
  const ranks = used?.gameKeys[0] && manifest !== undefined && isRanked(manifest, { ...key, ...used.gameKeys[0] })
  const above = (
    <>
      <GameLink game={game} /> / All players <Badge>{inWords(key.route)}</Badge>
    </>
  )
  const aside = ranks && (
    <TimedLink to={`/games/${game}/leaderboards`} search={{ board: boardOf(key) }}>
      Leaderboard →
    </TimedLink>
  )
  return (
    <Page title={keyName(whole(startOf(hex)))} above={above}>
      <TimeSlider subject={subject}>
        {filter && (
          <>
            <EntryListing
              title="Values"
              filter={filter}
              aside={aside}
              empty="No player holds this key at this block."
            />
            <HistoryListing filter={filter} />
          </>
        )}
      </TimeSlider>
    </Page>
  )
}
