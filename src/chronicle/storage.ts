import { StateUnavailable } from '../chain/errors'
import type { Decoded, State } from '../decode/block'
import { storageItem } from '../decode/state'
import { UserError } from '../errors'
import { reportSkipped } from './skipped'

/** Undefined: the chain holds none. Null: it cannot be known. */
export type Stored<Value> = Value | undefined | null

/** Storage at one block, where what the node no longer has is null. An item that the runtime lacks holds nothing. */
export class Storage {
  /** `state` is null before genesis. */
  constructor(
    private readonly state: State | null,
    private readonly height: number,
  ) {}

  has(item: string): boolean {
    return this.state?.has(item) ?? false
  }

  async get<Value = Decoded>(item: string, ...keys: Decoded[]): Promise<Stored<Value>> {
    return (await this.getMany<Value>(item, [keys]))[0]
  }

  async getMany<Value = Decoded>(item: string, keys: Decoded[][]): Promise<Stored<Value>[]> {
    if (keys.length === 0 || !this.has(item)) return keys.map(() => undefined)
    return (await this.read(item, (state) => state.getMany(item, keys))) ?? keys.map(() => null)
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
    if (!this.state?.has(item)) return []
    if (!storageItem(this.state.runtime, item).hashers.every((hasher) => /Concat|Identity/.test(hasher))) return null
    return this.read(item, (state) => state.entries(item, ...leadingKeys))
  }

  keyCount(item: string): number {
    return this.state?.has(item) ? storageItem(this.state.runtime, item).hashers.length : 0
  }

  private async read<Result>(item: string, read: (state: State) => Promise<Result>): Promise<Result | null> {
    try {
      return await read(this.state!)
    } catch (error) {
      if (error instanceof StateUnavailable) return null
      if (error instanceof UserError) throw error
      reportSkipped(item, this.height, error)
      return null
    }
  }
}
