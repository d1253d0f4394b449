import type { manifests } from 'metasave-indexer/client'
import { declarationOf, isRanked, type GameKey, type Manifest } from '../../data/manifest'
import { useMoment } from '../../data/moment'
import { keyExcerpt } from '../../data/selections'
import { keyName, visible } from '../../parts/bytes'
import { Better, Prose, TypeOf } from '../../parts/declaration'
import { count, inWords, None } from '../../parts/figures'
import { boardOf, KeyLink, keyPath, TimedLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Panel } from '../../parts/page'
import { Empty } from '../../parts/states'
import { Table, type Columns } from '../../parts/table'
import { Unit } from '../../parts/value'

interface UsedKey extends GameKey {
  hasScores: boolean
  entryCount: number
}

const DECLARED: Columns<manifests.DeclaredKey> = {
  Key: ({ key }) => <bdi className="declared">{visible(key) || '(empty key)'}</bdi>,
  Type: (declared) => <TypeOf declared={declared} />,
  Unit: ({ unit }) => (unit ? <Unit unit={unit} /> : <None />),
  Description: ({ description }) => <Prose text={description} />,
  Better,
  Scope: ({ scope }) => inWords(scope),
  Route: ({ route }) => (route ? inWords(route) : 'Both'),
}

export function Keys({ game, manifest }: { game: string; manifest: Manifest | null }) {
  const { height } = useMoment()

  function Key(used: UsedKey) {
    const key = keyExcerpt(used.key)
    if (used.scope === 'WORLD') return <KeyLink place={{ game: Number(game), player: null, route: used.route, key }} />
    return (
      <TimedLink to={`${keyPath({ game: Number(game), route: used.route, key })}/players`} className="declared">
        <bdi>{keyName(key)}</bdi>
      </TimedLink>
    )
  }

  return (
    <>
      <Panel title="Declared keys">
        {manifest?.keys.length ? (
          <Table label="Declared keys" rows={manifest.keys} columns={DECLARED} />
        ) : (
          <Empty>No manifest declares a key of this game at this block.</Empty>
        )}
      </Panel>
      <Entities<UsedKey>
        title="Keys that were written"
        of="GameKey.gameKeys"
        where={{ game: { id_eq: game }, firstHeight_lte: height }}
        orderBy="firstHeight_ASC, id_ASC"
        select="key scope route hasScores entryCount"
        empty="Nothing was written up to this block."
        columns={{
          Key,
          Type: (used) => <TypeOf declared={declarationOf(manifest, used)} />,
          Scope: ({ scope }) => inWords(scope),
          Route: ({ route }) => inWords(route),
          Ranks: (used) =>
            isRanked(manifest, used) ? (
              <TimedLink to={`/games/${game}/leaderboards`} search={{ board: boardOf(used) }}>
                Leaderboard
              </TimedLink>
            ) : (
              <None />
            ),
          [height === undefined ? 'Entries #' : 'Entries now #']: ({ entryCount }) => count(entryCount),
        }}
      />
    </>
  )
}
