import type { Hex } from '../../../chain/chain'
import type { AddressFormat } from '../../../decode/address'
import { accountId } from '../../../store/dictionary'
import type { Route } from './change'

/** Fields combine with AND, the items of a list with OR. Players are in the chain's own address format. */
export interface Filter {
  games?: number[]
  scope?: 'WORLD' | 'PLAYER'
  players?: string[]
  route?: Route
  keys?: Buffer[]
  keyPrefix?: Buffer
  anyOf?: Filter[]
}

/** A filter as a user gives it, with keys and players' public keys in hex. */
export interface FilterRequest {
  games?: number[] | null
  scope?: Filter['scope'] | null
  players?: Hex[] | null
  route?: Route | null
  keys?: Hex[] | null
  keyPrefix?: Hex | null
  anyOf?: FilterRequest[] | null
}

export const bytesOf = (hex: Hex) => Buffer.from(hex.slice(2), 'hex')

export function filterFrom(request: FilterRequest, addresses: AddressFormat): Filter {
  return {
    games: request.games ?? undefined,
    scope: request.scope ?? undefined,
    players: request.players?.map((player) => addresses.encode(player)),
    route: request.route ?? undefined,
    keys: request.keys?.map(bytesOf),
    keyPrefix: request.keyPrefix == null ? undefined : bytesOf(request.keyPrefix),
    anyOf: request.anyOf?.map((branch) => filterFrom(branch, addresses)),
  }
}

/** What a filter looks at. */
export interface Filterable {
  game: number
  player: string | null
  route: Route
  key: { bytes: Buffer }
}

export function matches(filter: Filter, change: Filterable): boolean {
  const { games, scope, players, route, keys, keyPrefix, anyOf } = filter
  const key = change.key.bytes
  return (
    (!games || games.includes(change.game)) &&
    (!scope || (scope === 'WORLD') === (change.player === null)) &&
    (!players || (change.player !== null && players.includes(change.player))) &&
    (!route || route === change.route) &&
    (!keys || keys.some((wanted) => wanted.equals(key))) &&
    (!keyPrefix || keyPrefix.equals(key.subarray(0, keyPrefix.length))) &&
    (!anyOf || anyOf.some((branch) => matches(branch, change)))
  )
}

/**
 * The filter as an SQL condition on the table with this alias. It appends its parameters to `values`.
 * Only orphaned changes hold a player as text.
 */
export function conditionOf(
  filter: Filter,
  alias: string,
  values: unknown[],
  player: 'player_id' | 'player' = 'player_id',
): string {
  const { games, scope, players, route, keys, keyPrefix, anyOf } = filter
  const parameter = (value: unknown) => `$${values.push(value)}`
  // With plain equality an index gives the rows in order, which it does not for a list.
  const among = (column: string, items: unknown[], type: string) =>
    items.length === 1
      ? `${alias}.${column} = ${parameter(items[0])}::${type}`
      : `${alias}.${column} = any(${parameter(items)}::${type}[])`
  const ofPlayers = (addresses: string[]) => {
    if (player === 'player') return among(player, addresses, 'text')
    return addresses.length === 1
      ? `${alias}.player_id = ${accountId(parameter(addresses[0]))}`
      : `${alias}.player_id = any(array(select id from store.accounts where text = any(${parameter(addresses)}::text[])))`
  }
  const conditions = [
    games && among('game', games, 'bigint'),
    scope && `${alias}.${player} is ${scope === 'WORLD' ? 'null' : 'not null'}`,
    players && ofPlayers(players),
    route && `${alias}.route = ${parameter(route)}::store.route`,
    keys && among('key', keys, 'bytea'),
    keyPrefix && `substr(${alias}.key, 1, ${keyPrefix.length}) = ${parameter(keyPrefix)}::bytea`,
    anyOf && `(${anyOf.map((branch) => conditionOf(branch, alias, values, player)).join(' or ') || 'false'})`,
  ]
  return `(${conditions.filter(Boolean).join(' and ') || 'true'})`
}

/** Equal for filters that say the same in the same words. */
export function fingerprintOf(filter: Filter): string {
  const fieldsOf = ({ games, scope, players, route, keys, keyPrefix, anyOf }: Filter): unknown[] => {
    const hexKeys = keys?.map((key) => key.toString('hex'))
    return [games, scope, players, route, hexKeys, keyPrefix?.toString('hex'), anyOf?.map(fieldsOf)]
  }
  return JSON.stringify(fieldsOf(filter))
}

/** Whether finding its changes may mean reading many that it does not match, since no index leads to them. */
export function mayBeSparse({ scope, players, route, keys, keyPrefix, anyOf }: Filter): boolean {
  return !players && Boolean(route || keys || keyPrefix || anyOf || scope === 'PLAYER')
}
