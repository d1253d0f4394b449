import { manifests, type Order, type Route } from 'metasave-indexer/client'
import { declarationOf, isRanked, type GameKey, type Manifest } from '../../data/manifest'
import { keyExcerpt } from '../../data/selections'
import { setFields, useFields } from '../../data/url-fields'
import { useQuery } from '../../data/use-query'
import { keyName } from '../../parts/bytes'
import { boardOf } from '../../parts/links'
import { Panel } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'
import { Ranks } from './ranks'

const OFFERED = 200

const BOARDS = `query Boards($where: GameKeyWhereInput) {
  gameKeys(where: $where, orderBy: [firstHeight_ASC, id_ASC], limit: ${OFFERED + 1}) { key scope route hasScores }
}`

/** The keys that may rank. `isRanked` has the last word, since a nearer declaration may say otherwise. */
function candidatesOf(game: string, manifest: Manifest | null): object {
  const numbers = manifest?.keys.filter(({ scope, type }) => scope === 'PLAYER' && manifests.isNumeric(type)) ?? []
  const declared = numbers.map(({ key }) =>
    key.endsWith('*') ? { keyText_startsWith: key.slice(0, -1) } : { keyText_eq: key },
  )
  return { AND: [{ game: { id_eq: game }, scope_eq: 'PLAYER' }, { OR: [{ hasScores_eq: true }, ...declared] }] }
}

/** Undeclared keys come last. */
function inOrderOf(manifest: Manifest | null, keys: GameKey[]): GameKey[] {
  function placeOf(key: GameKey): number {
    const declared = declarationOf(manifest, key)
    return declared ? manifest!.keys.indexOf(declared) : manifests.LIMITS.keys
  }
  return keys.toSorted((a, b) => placeOf(a) - placeOf(b))
}

export function Leaderboards({ game, manifest }: { game: string; manifest: Manifest | null }) {
  const reading = useQuery<{ gameKeys: (GameKey & { hasScores: boolean })[] }>(BOARDS, {
    where: candidatesOf(game, manifest),
  })
  const search = useFields()
  const boards = inOrderOf(manifest, reading.data?.gameKeys.filter((key) => isRanked(manifest, key)) ?? [])
  const [route, key] = search.get('board')?.toLowerCase().split('-') ?? []
  const board: GameKey | undefined = key ? { scope: 'PLAYER', key, route: route.toUpperCase() as Route } : boards[0]
  const declared = board ? declarationOf(manifest, board) : null
  const bestFirst: Order = declared?.better === 'LOWER' ? 'ASC' : 'DESC'
  const order = (['ASC', 'DESC'] as const).find((each) => each === search.get('order')?.toUpperCase()) ?? bestFirst

  const aside = reading.data && board && (
    <span className="choices">
      <select aria-label="Key" value={boardOf(board)} onChange={({ target }) => setFields({ board: target.value })}>
        {(boards.some((each) => boardOf(each) === boardOf(board)) ? boards : [board, ...boards]).map((each) => (
          <option key={boardOf(each)} value={boardOf(each)}>
            {keyName(keyExcerpt(each.key))} {each.route === 'INTERNAL' && '(internal)'}
          </option>
        ))}
        {reading.data!.gameKeys.length > OFFERED && <option disabled>The Keys tab has the rest</option>}
      </select>
      <select aria-label="Order" value={order} onChange={({ target }) => setFields({ order: target.value })}>
        <option value="DESC">Highest first</option>
        <option value="ASC">Lowest first</option>
      </select>
    </span>
  )
  if (reading.data && board && (!declared || manifests.isNumeric(declared.type)))
    return <Ranks game={game} board={board} declared={declared} order={order} aside={aside} />
  const why = declared
    ? `This key is declared as ${manifests.typeName(declared.type)}. Only numbers rank.`
    : 'No player holds a number under any key.'
  return (
    <Panel title="Leaderboard" aside={aside}>
      <Answer of={reading}>{() => <Empty>{why}</Empty>}</Answer>
    </Panel>
  )
}
