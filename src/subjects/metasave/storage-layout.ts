import { Src } from '@subsquid/scale-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { xxhash64 } from '@subsquid/util-xxhash'
import type { Hex } from '../../chain/chain'
import { ITEM_DIGITS, PALLET_DIGITS } from '../../chain/well-known-keys'
import { storageKey } from '../../decode/state'
import { authorityRecord, dataRecord, type Contents, type MetasaveRecord, type Route } from './record'
import { HASH_BYTES } from './shape'

const ROUTES = { EXTERNAL: { __kind: 'External' }, INTERNAL: { __kind: 'Internal' } }

type Item = 'WorldDataMap' | 'UserDataMap' | 'AuthoritiesMap'

/** In hex, with no 0x. */
function twox64Concat(bytes: Buffer): string {
  const key = Buffer.allocUnsafe(8 + bytes.length)
  key.writeBigUInt64LE(xxhash64().update(bytes).digest())
  key.set(bytes, 8)
  return key.toString('hex')
}

/** Where the pallet keeps each record, and in what bytes. */
export class StorageLayout {
  readonly prefixes: Record<Item, Hex>
  readonly palletPrefix: Hex
  /** All that decides a record's key. */
  private readonly signature: string
  /** For each map, the hex digits of the hash before its first key, and of all that follows that key. */
  private readonly margins: Record<Item, [before: number, after: number]>
  /** The part of a player's key that the route makes, where keys are hashed as upstream's are. */
  private readonly playerKeyEnds?: Record<Route, string>
  /** The length of a player's key, once the general encoder has passed one. `keyOf` takes any length of account. */
  private playerKeyLength?: number

  constructor(
    private readonly runtime: Runtime,
    private readonly pallet: string,
  ) {
    const forEachMap = <Value>(describe: (item: Item) => Value) => ({
      WorldDataMap: describe('WorldDataMap'),
      UserDataMap: describe('UserDataMap'),
      AuthoritiesMap: describe('AuthoritiesMap'),
    })
    this.prefixes = forEachMap((item) => this.encode(item))
    this.palletPrefix = this.prefixes.WorldDataMap.slice(0, PALLET_DIGITS)
    const hashers = forEachMap((item) => runtime.description.storage[pallet].items[item].hashers)
    this.signature = JSON.stringify([this.prefixes, hashers])
    this.margins = forEachMap((item) => {
      const [first, route] = hashers[item].map((name) => HASH_BYTES[name])
      return [2 * first, route === undefined ? 0 : 2 * route + 2]
    })
    if (hashers.UserDataMap.every((name) => name === 'Twox64Concat')) {
      this.playerKeyEnds = { EXTERNAL: twox64Concat(Buffer.of(0)), INTERNAL: twox64Concat(Buffer.of(1)) }
    }
  }

  equals(other: StorageLayout): boolean {
    return this.signature === other.signature
  }

  isInMaps(key: Hex): boolean {
    return Object.values(this.prefixes).some((prefix) => key.startsWith(prefix))
  }

  keyOf(record: MetasaveRecord): Hex {
    if (record.kind === 'authority' || !record.player || !this.playerKeyEnds) return this.encodeKeyOf(record)
    const { game, player, route } = record
    // A backfill needs a key for every record that it touches, and the general encoder takes several times as long.
    const owner = Buffer.from(`00000000${player.slice(2)}`, 'hex')
    owner.writeUInt32LE(game)
    return this.prefixes.UserDataMap + twox64Concat(owner) + this.playerKeyEnds[route]
  }

  /** Null for a key that the pallet would never read, such as one that sudo wrote with a wrong hash. */
  recordAt(key: Hex): MetasaveRecord | null {
    const item = (Object.keys(this.prefixes) as Item[]).find((name) => key.startsWith(this.prefixes[name]))
    if (!item) return null
    const [before, after] = this.margins[item]
    const owner = key.slice(ITEM_DIGITS + before, key.length - after)
    const route: Route = key.endsWith('01') ? 'INTERNAL' : 'EXTERNAL'
    try {
      const record =
        item === 'AuthoritiesMap'
          ? authorityRecord(`0x${owner}`)
          : dataRecord(
              Buffer.from(owner, 'hex').readUInt32LE(),
              item === 'UserDataMap' ? `0x${owner.slice(8)}` : null,
              route,
            )
      const isOfKnownLength = item === 'UserDataMap' && key.length === this.playerKeyLength
      if ((isOfKnownLength ? this.keyOf(record) : this.encodeKeyOf(record)) !== key) return null
      if (item === 'UserDataMap') this.playerKeyLength = key.length
      return record
    } catch {
      return null
    }
  }

  private encodeKeyOf(record: MetasaveRecord): Hex {
    if (record.kind === 'authority') return this.encode('AuthoritiesMap', record.account)
    const { game, player, route } = record
    return player
      ? this.encode('UserDataMap', [game, player], ROUTES[route])
      : this.encode('WorldDataMap', game, ROUTES[route])
  }

  private encode(item: Item, ...keys: unknown[]): Hex {
    return storageKey(this.runtime, `${this.pallet}.${item}`, keys)
  }
}

/** Bytes that cannot be decoded are an empty record, as they are to the pallet. */
export function contentsOf(record: MetasaveRecord, stored: Hex | null): Contents {
  const contents: Contents = new Map()
  if (stored === null) return contents
  const bytes = Buffer.from(stored.slice(2), 'hex')
  const source = new Src(bytes)
  const hex = () => `0x${(source.bytes(source.compactLength()) as Buffer).toString('hex')}`
  try {
    for (let left = source.compactLength(); left > 0; left--) {
      if (record.kind === 'data') contents.set(hex(), hex())
      else contents.set(String(source.u32()), source.u8() === 0 ? 'EXTERNAL' : 'INTERNAL_EXTERNAL')
    }
    return contents
  } catch {
    return new Map()
  }
}
