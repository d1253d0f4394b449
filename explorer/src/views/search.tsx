import { Bytes, type Route } from 'metasave-indexer/client'
import { Link, Redirect, useSearchParams } from 'wouter'
import { useHeights } from '../data/chain'
import { parseWhole, withSearch } from '../data/moment'
import { whole } from '../data/selections'
import { useQuery } from '../data/use-query'
import { keyName } from '../parts/bytes'
import { Badge, count } from '../parts/figures'
import { keyPath } from '../parts/links'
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
  gameKeys: { key: string; route: Route; scope: string; hasScores: boolean; game: Named }[]
}

interface Match {
  kind: string
  name: string
  where?: string
  href: string
}

const gameName = ({ id, name }: Named) => name ?? `Game ${id}`

function keyMatch({ key, route, scope, hasScores, game }: Names['gameKeys'][number]): Match {
  const excerpt = { size: whole(key).size, prefix: { hex: key.slice(0, 2 + 2 * 256) } }
  const ofPlayers = hasScores
    ? withSearch(`/games/${game.id}/leaderboards`, { board: `${route.toLowerCase()}-${key}` })
    : `/games/${game.id}/players`
  return {
    kind: scope === 'WORLD' ? 'World key' : 'Player key',
    name: keyName(excerpt),
    where: gameName(game) + (route === 'INTERNAL' ? ', internal' : ''),
    href: scope === 'WORLD' ? keyPath({ game: Number(game.id), route, key: excerpt }) : ofPlayers,
  }
}

function Results({ words }: { words: string }) {
  const { first, best } = useHeights()
  const isHash = /^(0x)?[\da-f]{64}$/i.test(words)
  const hash = `0x${words.slice(-64).toLowerCase()}`
  const bytes = /^0x([\da-f]{2})*$/i.test(words) ? words.toLowerCase() : Bytes.from(words).hex
  const address = isHash ? hash : words
  const names = useQuery<Names>(NAMES, { words, bytes })
  const block = useQuery<{ block: { height: number } }>(isHash ? BLOCK : null, { hash })
  const receipt = useQuery<{ receipt: { id: string; call: string } | null }>(
    isHash || /^\d+-\d+$/.test(words) ? RECEIPT : null,
    { id: address },
  )
  const account = useQuery(isHash || /^\w{35,}$/.test(words) ? ADDRESS : null, { address })
  const readings = [names, block, receipt, account]
  if (readings.some(({ isLoading }) => isLoading)) return <Loading />

  const typed = parseWhole(words.replace(/^#|,/g, '')) ?? -1
  const height = typed >= first && typed <= best ? typed : block.data?.block.height
  const extrinsic = receipt.data?.receipt
  const matches: Match[] = [
    ...(names.data?.games ?? []).map((game) => ({ kind: 'Game', name: gameName(game), href: `/games/${game.id}` })),
    ...(height === undefined ? [] : [{ kind: 'Block', name: `Block ${count(height)}`, href: `/blocks/${height}` }]),
    ...(extrinsic
      ? [{ kind: 'Extrinsic', name: extrinsic.id, where: extrinsic.call, href: `/receipts/${extrinsic.id}` }]
      : []),
    // Any 32 bytes could be a public key, so that reading comes last.
    ...(account.data && !block.data && !extrinsic
      ? [{ kind: 'Account', name: address, href: `/players/${address}` }]
      : []),
    ...(names.data?.gameKeys ?? []).map(keyMatch),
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
        In: ({ where }) => where,
      }}
    />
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
