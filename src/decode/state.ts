import type { Runtime } from '@subsquid/substrate-runtime'
import { TOO_BIG, type Chain, type Hex, type StoredValue } from '../chain/chain'
import { StateUnavailable } from '../chain/errors'
import { messageOf, UserError } from '../errors'
import { log } from '../log'
import type { Decoded, State } from './block'
import { codecOf } from './codec'
import { metadataBytes, type StorageItem } from './metadata-types'
import { decodeKey, encodeKey } from './subsquid-internals'

/** The node has this state, and will not send one of its values. */
export class ValueTooBig extends StateUnavailable {}

/** Stored bytes are not what the metadata says, as while a migration is under way. */
export class Undecodable extends Error {}

/** A block's storage, read from the chain on demand. With no hash it is the empty state before genesis. */
export class ChainState implements State {
  constructor(
    private readonly chain: Pick<Chain, 'storage' | 'keys'>,
    readonly runtime: Runtime,
    readonly hash: Hex | null,
  ) {}

  has(item: string): boolean {
    return this.runtime.hasStorageItem(item)
  }

  async get(item: string, ...keys: Decoded[]): Promise<Decoded> {
    return (await this.getMany(item, [keys]))[0]
  }

  async getMany(item: string, keys: Decoded[][]): Promise<Decoded[]> {
    return this.valuesAt(
      item,
      keys.map((key) => storageKey(this.runtime, item, key)),
    )
  }

  async entries(item: string, ...leadingKeys: Decoded[]): Promise<[Decoded[], Decoded][]> {
    const entries: [Decoded[], Decoded][] = []
    if (this.hash === null) return entries
    for await (const page of this.chain.keys(storageKey(this.runtime, item, leadingKeys), this.hash)) {
      const values = await this.valuesAt(item, page)
      page.forEach((key, place) =>
        entries.push([decoding('key', () => storageKeyParts(this.runtime, item, key)), values[place]]),
      )
    }
    return entries
  }

  /** The item's values under keys that are already encoded. */
  async valuesAt(item: string, keys: Hex[]): Promise<Decoded[]> {
    if (keys.length === 0) return []
    const stored: StoredValue[] = this.hash ? await this.chain.storage(keys, this.hash) : keys.map(() => null)
    const { value: type, modifier, fallback } = storageItem(this.runtime, item)
    const missing = modifier === 'Default' ? metadataBytes(fallback) : null
    return stored.map((value) => {
      if (value === TOO_BIG)
        throw new ValueTooBig(`A value of ${item} at block ${this.hash} is too big for the node to send.`)
      const hex = value ?? missing
      return hex === null ? undefined : decoding('value', () => codecOf(this.runtime).decode(type, hex))
    })
  }
}

function decoding<Value>(what: string, decode: () => Value): Value {
  try {
    return decode()
  } catch (error) {
    throw new Undecodable(`a ${what} is not what the metadata says (${messageOf(error)})`, { cause: error })
  }
}

export function storageItem(runtime: Runtime, item: string): StorageItem {
  const [pallet, name] = item.split('.')
  const definition = runtime.description.storage[pallet]?.items[name]
  if (!definition) throw new Error(`${runtime.specName} ${runtime.specVersion} has no storage item ${item}`)
  return definition
}

/** `Runtime.encodeStorageKey` hashes the pallet's name, which on old runtimes is not always its storage prefix. */
export function storageKey(runtime: Runtime, item: string, keys: Decoded[]): Hex {
  const definition = storageItem(runtime, item)
  const [pallet, name] = item.split('.')
  return encodeKey(runtime.scaleCodec, runtime.description.storage[pallet].prefix, name, definition, keys)
}

/** The reverse of `storageKey`, for an item whose hashers keep their keys. */
export function storageKeyParts(runtime: Runtime, item: string, key: Hex): Decoded[] {
  return decodeKey(runtime.scaleCodec, storageItem(runtime, item), key)
}

const toldSurprises = new Set<string>()

/**
 * Null where the state is gone, or is not laid out as its metadata says: a migration may be under way. So too, with a
 * warning, where a runtime lays it out in a way that we do not know.
 */
export async function unlessUnreadable<Value>(read: () => Promise<Value>): Promise<Value | null> {
  try {
    return await read()
  } catch (error) {
    if (error instanceof StateUnavailable || error instanceof Undecodable) return null
    if (error instanceof UserError) throw error
    const place = (error as Error).stack?.split('\n')[1]?.trim() ?? ''
    if (!toldSurprises.has(place))
      log.warn(
        `A stored call, fee or time has a shape that is not known, and is left null: ${messageOf(error)}, ${place}`,
      )
    toldSurprises.add(place)
    return null
  }
}
