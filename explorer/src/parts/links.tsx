import type { Route } from 'metasave-indexer/client'
import { createContext, useContext, type ReactNode } from 'react'
import { Link } from 'wouter'
import { useGivenName } from '../data/game-names'
import { useMoment, withSearch } from '../data/moment'
import { usePoolOf } from '../data/pool-accounts'
import { keyInUrl, type Place } from '../data/selections'
import { gameName, keyName, poolName } from './bytes'
import { Badge, count, None } from './figures'

export const shortened = (text: string) => (text.length > 16 ? `${text.slice(0, 6)}…${text.slice(-5)}` : text)

/** The block that the links within lead to, in place of the slider's. */
export const LinkedHeight = createContext<number | undefined>(undefined)

/** A link that keeps the time slider where it stands. */
export function TimedLink({
  to,
  search,
  ...rest
}: {
  to: string
  search?: object
  className?: string
  title?: string
  children: ReactNode
}) {
  const { height } = useMoment()
  return <Link href={withSearch(to, { ...search, at: useContext(LinkedHeight) ?? height })} {...rest} />
}

/** A colour to know an account by. */
export function Avatar({ address }: { address: string }) {
  const hash = [...address].reduce((sum, character) => (sum * 31 + character.charCodeAt(0)) % 129_599, 7)
  const [from, to] = [hash % 360, (hash % 360) + 40 + (Math.floor(hash / 360) % 100)]
  return (
    <span
      className="avatar"
      style={{ background: `linear-gradient(135deg, hsl(${from} 75% 62%), hsl(${to} 70% 45%))` }}
    />
  )
}

/** A pool's stash or reward account shows as that pool. */
export function Account({ address, path = '/accounts' }: { address: string | null; path?: string }) {
  const pool = usePoolOf(address)
  if (!address) return <None />
  if (pool) {
    return (
      <Link
        href={pool.isStash ? `/staking/pools/${pool.pool}` : `/accounts/${address}`}
        className="account pool"
        title={address}
      >
        <Avatar address={address} />
        <bdi>{pool.isStash ? poolName(pool.pool, pool.name) : `Rewards of pool ${pool.pool}`}</bdi>
      </Link>
    )
  }
  return (
    <TimedLink to={`${path}/${address}`} className="account" title={address}>
      <Avatar address={address} />
      {shortened(address)}
    </TimedLink>
  )
}

export const Validator = ({ address }: { address: string | null }) => (
  <Account address={address} path="/staking/validators" />
)

export const Owner = ({ player }: { player: string | null }) =>
  player ? <Account address={player} /> : <span className="muted">World</span>

export const GameLink = ({ game }: { game: number | string }) => (
  <TimedLink to={`/games/${game}`} className="game" title={`Game ${game}`}>
    <bdi>{gameName(game, useGivenName(game))}</bdi>
  </TimedLink>
)

export const keyPath = ({ game, route, key }: Omit<Place, 'player'>) =>
  `/games/${game}/keys/${route.toLowerCase()}/${keyInUrl(key)}`

/** A leaderboard, as `?board=` names it. */
export const boardOf = ({ route, key }: { route: Route; key: string }) => `${route.toLowerCase()}-${key}`

export function KeyLink({ place }: { place: Place }) {
  return (
    <span className="key">
      <TimedLink to={keyPath(place)} search={{ player: place.player }} title={place.key.prefix.hex.slice(0, 130)}>
        <bdi>{keyName(place.key)}</bdi>
      </TimedLink>
      {place.route === 'INTERNAL' && <Badge title="Only the game’s own authorities may write it">Internal</Badge>}
    </span>
  )
}

export const BlockLink = ({ height }: { height: number | null }) =>
  height === null ? <None /> : <Link href={`/blocks/${height}`}>#{count(height)}</Link>

export const ReceiptLink = ({ id }: { id: string | null }) =>
  id === null ? <None /> : <Link href={`/receipts/${id}`}>{id}</Link>
