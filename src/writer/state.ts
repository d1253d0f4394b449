import { Src } from '@subsquid/scale-codec'
import type { BlockId, Hex } from '../chain/chain'
import type { NodeLink } from './node-link'
import type { Runtime } from './runtime'
import {
  type Access,
  checkAccount,
  checkRecord,
  type EntryPlace,
  type Key,
  keyBytes,
  recordId,
  type RecordPlace,
} from './write'

/** The entries of a world or a player on one route. */
export interface EntryRecord {
  entries: { key: Buffer; value: Buffer }[]
  /** In bytes, as the chain stores it. */
  size: number
  get(key: Key): Buffer | null
}

/** Metasave's storage after one block, read from the node. */
export class ChainState {
  readonly #link: NodeLink
  readonly #runtime: Runtime
  readonly #records = new Map<string, Promise<EntryRecord>>()

  constructor(
    readonly block: BlockId,
    link: NodeLink,
    runtime: Runtime,
  ) {
    this.#link = link
    this.#runtime = runtime
  }

  async get(place: EntryPlace): Promise<Buffer | null> {
    return (await this.record(place)).get(place.key)
  }

  async record(place: RecordPlace): Promise<EntryRecord> {
    const checked = checkRecord(place)
    const id = recordId(checked)
    if (!this.#records.has(id)) this.#records.set(id, this.#read(this.#runtime.recordKey(checked)).then(decodeRecord))
    return this.#records.get(id)!
  }

  async permissions(account: string): Promise<{ game: number; access: Access }[]> {
    const source = new Src(await this.#read(this.#runtime.permissionsKey(checkAccount(account))))
    return Array.from({ length: source.compactLength() }, () => ({
      game: source.u32(),
      access: source.u8() === 0 ? 'EXTERNAL' : 'INTERNAL_EXTERNAL',
    }))
  }

  /** What is not stored is an empty list. */
  async #read(key: Hex): Promise<Buffer> {
    const stored = await this.#link.read<Hex | null>('state_getStorage', key, this.block.hash)
    return Buffer.from(stored?.slice(2) ?? '00', 'hex')
  }
}

function decodeRecord(stored: Buffer): EntryRecord {
  const source = new Src(stored)
  const bytes = () => Buffer.from(source.bytes(source.compactLength()))
  const entries = Array.from({ length: source.compactLength() }, () => ({ key: bytes(), value: bytes() }))
  return {
    entries,
    size: stored.length,
    get(key) {
      const wanted = keyBytes(key)
      return entries.find((entry) => entry.key.equals(wanted))?.value ?? null
    },
  }
}
