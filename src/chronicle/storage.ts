import { StateUnavailable } from '../chain/errors'
import type { Decoded, State } from '../decode/block'
import { storageItem, Undecodable, ValueTooBig } from '../decode/state'
import { ownName } from '../decode/pallet-names'
import type { Skips } from './skips'
import type { Shapes, Vocabulary } from './vocabulary'

/** Undefined: the chain holds none. Null: it cannot be known, and is listed as skipped. */
export type Stored<Value> = Value | undefined | null

export interface StorageContext {
  vocabulary: Vocabulary<Shapes>
  skips: Skips
  /** A snapshot that has lost its state fails, to be taken again at a later block. */
  mustBeWhole?: boolean
}

/** Storage at one block. An item that the runtime lacks holds nothing. */
export class Storage {
  /** `state` is null before genesis. */
  constructor(
    private readonly state: State | null,
    private readonly context: StorageContext,
  ) {}

  has(item: string): boolean {
    return this.state !== null && this.context.vocabulary.hasStorage(this.state.runtime, item)
  }

  async get<Value = Decoded>(item: string, ...keys: Decoded[]): Promise<Stored<Value>> {
    return (await this.getMany<Value>(item, [keys]))[0]
  }

  async getMany<Value = Decoded>(item: string, keys: Decoded[][]): Promise<Stored<Value>[]> {
    if (keys.length === 0 || !this.has(item)) return keys.map(() => undefined)
    return (await this.read(item, (state) => state.getMany(this.own(item), keys))) ?? keys.map(() => null)
  }

  /** The value for each key of a map with one key. */
  async lookUp<Key, Value = Decoded>(item: string, keys: Key[]): Promise<Map<Key, Stored<Value>>> {
    const values = await this.getMany<Value>(
      item,
      keys.map((key) => [key]),
    )
    return new Map(keys.map((key, index) => [key, values[index]]))
  }

  /** Null too for a map of the first runtimes, whose keys were hashed past recovery. */
  async entries<Value = Decoded>(item: string, ...leadingKeys: Decoded[]): Promise<[Decoded[], Value][] | null> {
    if (!this.has(item)) return []
    if (storageItem(this.state!.runtime, this.own(item)).hashers.every((hasher) => /Concat|Identity/.test(hasher)))
      return this.read(item, (state) => state.entries(this.own(item), ...leadingKeys))
    this.context.skips.addOnce(item, 'NOT_TOLD', 'its keys are hashed past recovery, so it cannot be listed')
    return null
  }

  keyCount(item: string): number {
    return this.has(item) ? storageItem(this.state!.runtime, this.own(item)).hashers.length : 0
  }

  /** For a read that looks at its values' shapes itself. */
  async attempt<Result>(item: string, read: (state: State) => Promise<Result>): Promise<Result | null> {
    const { skips, mustBeWhole } = this.context
    try {
      return await read(this.state!)
    } catch (error) {
      if (error instanceof Undecodable) skips.addOnce(item, 'UNKNOWN_SHAPE', error.message)
      else if (error instanceof ValueTooBig) skips.addOnce(item, 'TOO_BIG', 'a value is too big for the node to send')
      else if (error instanceof StateUnavailable && !mustBeWhole)
        skips.addOnce(item, 'PRUNED', 'the node no longer had the state')
      else throw error
      return null
    }
  }

  private own(item: string): string {
    return ownName(this.state!.runtime, item)
  }

  private async read<Result>(item: string, read: (state: State) => Promise<Result>): Promise<Result | null> {
    const { vocabulary, skips } = this.context
    if (vocabulary.canRead(this.state!.runtime, item)) return this.attempt(item, read)
    skips.addOnce(item, 'UNKNOWN_SHAPE', 'its keys or values have a type that is not known')
    return null
  }
}
