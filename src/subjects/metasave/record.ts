import type { Hex } from '../../chain/chain'

export type Route = 'EXTERNAL' | 'INTERNAL'
export type Access = 'EXTERNAL' | 'INTERNAL_EXTERNAL'

/** One storage value of world or player data. Its keys and values are bytes in hex. */
export interface DataRecord {
  kind: 'data'
  id: string
  /** The same for both routes. */
  owner: string
  game: number
  /** A public key. Null for world data. */
  player: Hex | null
  route: Route
}

/** One account's permissions. Its keys are game ids in decimal, and its values `Access`. */
export interface AuthorityRecord {
  kind: 'authority'
  id: string
  account: Hex
}

export type MetasaveRecord = DataRecord | AuthorityRecord

/** What a record holds. */
export type Contents = Map<string, string>

export function dataRecord(game: number, player: Hex | null, route: Route): DataRecord {
  const owner = `${game} ${player ?? 'world'}`
  return { kind: 'data', id: `${owner} ${route}`, owner, game, player, route }
}

export function authorityRecord(account: Hex): AuthorityRecord {
  return { kind: 'authority', id: `authority ${account}`, account }
}

/** One write to one key of a record. */
export interface RecordChange {
  record: MetasaveRecord
  key: string
  operation: 'SET' | 'ADD' | 'REMOVE'
  value: string | null
  previous: string | null
  source: 'CALL' | 'GENESIS' | 'STORAGE'
  author: Hex | null
  extrinsic: number | null
  event: number | null
}

/** Null unless the value is exactly four bytes. */
export function int32Of(value: Hex | null | undefined): number | null {
  if (value?.length !== 10) return null
  const n = parseInt(value.slice(2), 16)
  return ((n & 0xff) << 24) | ((n & 0xff00) << 8) | ((n >>> 8) & 0xff00) | (n >>> 24)
}

/** Wraps on overflow, as the pallet does. */
export function hexOfInt32(number: number): Hex {
  const bytes = Buffer.allocUnsafe(4)
  bytes.writeInt32LE(number | 0)
  return `0x${bytes.toString('hex')}`
}
