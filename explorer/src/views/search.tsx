import { Bytes } from 'metasave-indexer/client'
import { Link, Redirect, useSearchParams } from 'wouter'
import { useHeights } from '../data/chain'
import { isRanked, type GameKey, type Manifest } from '../data/manifest'
import { parseWhole, withSearch } from '../data/moment'
import { keyExcerpt } from '../data/selections'
import { useQuery } from '../data/use-query'
import { gameName, keyName } from '../parts/bytes'
import { Badge, count } from '../parts/figures'
import { boardOf, keyPath } from '../parts/links'
import { Page, Panel } from '../parts/page'
import { Empty, Failure, Loading } from '../parts/states'
import { Table } from '../parts/table'

const NAMES = `query Names($words: String, $bytes: Bytes) {
  games(where: { OR: [{ id_eq: $words }, { name_containsInsensitive: $words }] }, orderBy: number_ASC, limit: 25) { id name }
  gameKeys(where: { OR: [{ keyText_containsInsensitive: $words }, { key_eq: $bytes }] }, orderBy: id_ASC, limit: 50) {
    key route scope hasScores game { id name }
  }
}`
const BLOCK = 'query Block($hash: String) { block(at: { hash: $hash }) { height } }'
const RECEIPT = 'query Receipt($id: String!) { receipt(id: $id) { id call } }'
const ADDRESS = 'query Address($address: Address) { permissions(account: $address) { game } }'

/** What a query says of words that are simply not its kind of thing. */
const NO_MATCH = ['BLOCK_NOT_INDEXED', 'BAD_ADDRESS']

interface Named {
  id: string
  name: string | null
}

interface Names {
  games: Named[]
  gameKeys: (GameKey & { hasScores: boolean; game: Named })[]
}

interface Match {
  kind: string
  name: string
  where?: string
  href: string
}

/** A player key opens its leaderboard where it has one, and its game's manifest has a say in that. */
function manifestsQuery(keys: Names['gameKeys']): string | null {
  const games = new Set(keys.filter(({ scope }) => scope === 'PLAYER').map(({ game }) => game.id))
  const fields = [...games].map((id) => `game${id}: manifest(game: ${id}) { keys { scope route key type } }`)
  return games.size > 0 ? `query Manifests { ${fields.join(' ')} }` : null
}

function keyMatch(found: Names['gameKeys'][number], manifest: Manifest | null): Match {
  const { key, route, scope, game } = found
  const excerpt = keyExcerpt(key)
  const ofPlayers = isRanked(manifest, found)
    ? withSearch(`/games/${game.id}/leaderboards`, { board: boardOf(found) })
    : `/games/${game.id}/players`
  return {
    kind: scope === 'WORLD' ? 'World key' : 'Player key',
    name: keyName(excerpt),
    where: gameName(game.id, game.name) + (route === 'INTERNAL' ? ', internal' : ''),
    href: scope === 'WORLD' ? keyPath({ game: Number(game.id), route, key: excerpt }) : ofPlayers,
  }
}

function Results({ words }: { words: string }) {
  const { first, best } = useHeights()
  const isHash = /^(0x)?[\da-f]{64}$/i.test(words)
  const hash = `0x${words.slice(-64).toLowerCase()}`
  const bytes = /^0x([\da-f]{2})*$/i.test(words) ? words.toLowerCase() : Bytes.from(words).hex
  const address = isHash ? hash : /^[\da-f]{40}$/i.test(words) ? `0x${words}` : words
  const names = useQuery<Names>(NAMES, { words, bytes })
  const block = useQuery<{ block: { height: number } }>(isHash ? BLOCK : null, { hash })
  const receipt = useQuery<{ receipt: { id: string; call: string } | null }>(
    isHash || /^\d+-\d+$/.test(words) ? RECEIPT : null,
    { id: address },
  )
  const account = useQuery(isHash || /^\w{35,}$/.test(words) ? ADDRESS : null, { address })
  const keys = names.data?.gameKeys ?? []
  const manifests = useQuery<Record<string, Manifest | null>>(manifestsQuery(keys))
  const readings = [names, block, receipt, account, manifests]
  if (readings.some(({ isLoading }) => isLoading)) return <Loading />

  const typed = parseWhole(words.replace(/^#|,/g, '')) ?? -1
  const height = typed >= first && typed <= best ? typed : block.data?.block.height
  const extrinsic = receipt.data?.receipt
  const matches: Match[] = [
    ...(names.data?.games ?? []).map((game) => ({
      kind: 'Game',
      name: gameName(game.id, game.name),
      href: `/games/${game.id}`,
    })),
    ...(height === undefined ? [] : [{ kind: 'Block', name: `Block ${count(height)}`, href: `/blocks/${height}` }]),
    ...(extrinsic
      ? [{ kind: 'Extrinsic', name: extrinsic.id, where: extrinsic.call, href: `/receipts/${extrinsic.id}` }]
      : []),
    // Any 32 bytes could be a public key, so that reading comes last.
    ...(account.data && !block.data && !extrinsic
      ? [{ kind: 'Account', name: address, href: `/players/${address}` }]
      : []),
    ...keys.map((key) => keyMatch(key, manifests.data?.[`game${key.game.id}`] ?? null)),
  ]
  const failed = readings.find(({ error }) => error && !NO_MATCH.includes(error.code))
  if (matches.length === 1 && !failed) return <Redirect to={matches[0].href} replace />
  if (matches.length === 0) {
    const error = failed?.error ?? (isHash ? undefined : account.error)
    return error ? (
      <Failure error={error} retry={failed?.retry} />
    ) : (
      <Empty>No game, address, key, block or extrinsic matches.</Empty>
    )
  }
  return (
    <>
      {failed && <Failure error={failed.error!} retry={failed.retry} />}
      <Table
        label="Matches"
        rows={matches}
        columns={{
          Match: ({ name, href }) => (
            <Link href={href}>
              <bdi>{name}</bdi>
            </Link>
          ),
          Kind: ({ kind }) => <Badge>{kind}</Badge>,
          In: ({ where }) => <bdi>{where}</bdi>,
        }}
      />
    </>
  )
}

export function SearchView() {
  const words = useSearchParams()[0].get('q')?.trim() ?? ''
  return (
    <Page title="Search" below={<bdi>{words}</bdi>}>
      <Panel title="Matches">
        {words ? <Results key={words} words={words} /> : <Empty>Type in the search box.</Empty>}
      </Panel>
    </Page>
  )
}
