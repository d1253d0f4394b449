// Where the chain keeps a record, and in what bytes.
import { Bytes, type Route } from '../index'
import { bytesOf, digitsOf, ScaleReader } from './digits'
import { xxhash64 } from './xxhash'

export interface RecordId {
  game: number
  /** The public key's digits. Null for the world. */
  player: string | null
  route: Route
}

/** Values by their keys, both as digits. */
export type Contents = Map<string, string>

/** `Timestamp.Now` */
export const TIME_KEY = 'f0c365c3cf59d671eb72da0e7a4113c49f1f0515f462cdcf84e0f1d6045dfcbb'

export const twox128 = (name: string) =>
  [0n, 1n].map((seed) => digitsOf(xxhash64(Bytes.from(name).bytes, seed))).join('')

const twox64Concat = (digits: string) => digitsOf(xxhash64(bytesOf(digits), 0n)) + digits

export function storageKeyOf(pallet: string, { game, player, route }: RecordId): string {
  const owner = digitsOf(Uint8Array.of(game, game >>> 8, game >>> 16, game >>> 24)) + (player ?? '')
  const map = twox128(pallet) + twox128(player ? 'UserDataMap' : 'WorldDataMap')
  return map + twox64Concat(owner) + twox64Concat(route === 'EXTERNAL' ? '00' : '01')
}

/** Bytes that cannot be decoded are an empty record, as they are to the pallet. */
export function contentsOf(stored: string | null): Contents {
  const contents: Contents = new Map()
  const reader = new ScaleReader(stored ?? '00')
  const sized = () => reader.take(reader.compact())
  try {
    for (let left = reader.compact(); left > 0; left--) contents.set(sized(), sized())
    return contents
  } catch {
    return new Map()
  }
}
