import { Counter } from 'prom-client'
import { isTurnOver, nextTurn } from '../../async/turns'
import { metrics } from '../../metrics'
import { ExternalSort } from '../../store/external-sort'
import { Spool, type Extent } from '../../store/spool'
import {
  authorityRecord,
  dataRecord,
  type Contents,
  type MetasaveRecord,
  type RecordChange,
  type Route,
} from './record'
import { isSameValue } from './stand-in'
import type { Suspects } from './suspects'

/** About the memory of the changes that are sorted at once, and of those that are journaled at once. */
const [SORTED_BYTES, PAGE_BYTES] = [4 * 2 ** 20, 2 ** 20]
const CHANGE_BYTES = 200
/** In hex digits. A longer value is not carried through the sort. */
const LONGEST_SORTED_VALUE = 2 ** 14

export const corrections = new Counter({
  name: 'metasave_storage_corrections_total',
  help: 'Entries and permissions that storage had otherwise than the calls proposed.',
  registers: [metrics],
})

/** An entry or permission that the chain's storage has otherwise than we do. */
export interface Difference {
  record: MetasaveRecord
  key: string
  ours: string | null
  stored: string | null
}

export function differencesOf(record: MetasaveRecord, ours: Contents, stored: Contents): Difference[] {
  const differences: Difference[] = []
  for (const [key, value] of stored) {
    const own = ours.get(key) ?? null
    if (!isSameValue(own, value)) differences.push({ record, key, ours: own, stored: value })
  }
  for (const [key, value] of ours) if (!stored.has(key)) differences.push({ record, key, ours: value, stored: null })
  return differences
}

const entryOf = ({ record, key }: { record: MetasaveRecord; key: string }) => `${record.id} ${key}`

/** Grants, data, revocations: so a new game's data, or a replaced authority, never makes a game look abandoned. */
function rankOf(difference: Difference): string {
  const order = difference.record.kind === 'data' ? 1 : difference.stored === null ? 2 : 0
  return `${order} ${entryOf(difference)}`
}

function entryIn(rank: string): { record: MetasaveRecord; key: string } {
  const [, game, account, third, key] = rank.split(' ')
  if (game === 'authority') return { record: authorityRecord(account), key: third }
  return { record: dataRecord(Number(game), account === 'world' ? null : account, third as Route), key }
}

type NetChange = [rank: string, previous: string | null, value: string | Extent | null, event: number | null]

const sizeOf = ([rank, previous, value]: NetChange) =>
  CHANGE_BYTES + rank.length + (previous?.length ?? 0) + (value?.length ?? 0)

/**
 * Where an entry differs, the block's changes to it give way to one net change, or to none. These come last. They may
 * be all of the state, so they wait in a temporary file once they are many.
 */
export class Correction {
  /** Of differences. */
  count = 0
  /** About the memory that the net changes would take all at once. */
  bytes = 0
  private readonly spool = new Spool()
  private readonly sort = new ExternalSort(this.spool, sizeOf, SORTED_BYTES)
  private readonly overruled = new Set<string>()
  private beforeBlock?: Map<string, string | null>

  constructor(
    readonly height: number,
    private readonly proposed: RecordChange[] = [],
    private readonly suspects?: Suspects | null,
  ) {}

  async add(differences: Difference[]): Promise<void> {
    this.beforeBlock ??= new Map(this.proposed.toReversed().map((change) => [entryOf(change), change.previous]))
    for (const difference of differences) {
      const { record, key, ours, stored } = difference
      const beforeBlock = this.beforeBlock.size > 0 ? this.beforeBlock.get(entryOf(difference)) : undefined
      const previous = beforeBlock === undefined ? ours : beforeBlock
      this.count++
      if (beforeBlock !== undefined) this.overruled.add(entryOf(difference))
      if (beforeBlock !== undefined && isSameValue(previous, stored)) continue
      const change: NetChange = [rankOf(difference), previous, stored, this.suspects?.causeOf(record, key) ?? null]
      this.bytes += sizeOf(change)
      if (this.bytes > SORTED_BYTES && stored !== null && stored.length > LONGEST_SORTED_VALUE)
        change[2] = await this.spool.append(Buffer.from(stored.slice(2), 'hex'))
      await this.sort.add(change)
      if (isTurnOver()) await nextTurn()
    }
  }

  /** The proposed changes that storage bears out. */
  get standing(): RecordChange[] {
    const { proposed, overruled } = this
    return overruled.size === 0 ? proposed : proposed.filter((change) => !overruled.has(entryOf(change)))
  }

  /** In order, a page at a time. Call once, after the last `add`. */
  async *netChanges(): AsyncGenerator<RecordChange[]> {
    const source = this.height === 0 ? 'GENESIS' : 'STORAGE'
    let [page, bytes] = [[] as RecordChange[], 0]
    for await (const [rank, previous, kept, event] of this.sort.sorted()) {
      const value = Array.isArray(kept) ? `0x${(await this.spool.read(kept)).toString('hex')}` : kept
      const operation = value === null ? 'REMOVE' : 'SET'
      const { record, key } = entryIn(rank)
      page.push({ record, key, operation, value, previous, source, author: null, extrinsic: null, event })
      if ((bytes += sizeOf([rank, previous, value, event])) < PAGE_BYTES) continue
      yield page
      ;[page, bytes] = [[], 0]
    }
    if (page.length > 0) yield page
  }

  close(): void {
    this.spool.close()
  }
}
