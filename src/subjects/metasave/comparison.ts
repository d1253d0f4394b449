import { Counter } from 'prom-client'
import { TOO_BIG, type BlockId, type Hex, type Reading, type StoredValue } from '../../chain/chain'
import { NoProofs } from '../../chain/errors'
import { log } from '../../log'
import { metrics } from '../../metrics'
import type { SubjectContext } from '../../subject'
import { differencesOf, type Difference } from './corrections'
import type { Contents, MetasaveRecord } from './record'
import { contentsOf, type StorageLayout } from './storage-layout'
import { byChanges, bySuspicion, type Witness } from './witness'

const SCAN_PAGE = 2000

const unverifiedRecords = new Counter({
  name: 'metasave_unverified_records_total',
  help: 'Comparisons left out because the node would not send a record that big.',
  registers: [metrics],
})

/** What the index takes the pallet's storage to be. */
export interface Belief {
  peek(records: MetasaveRecord[]): Promise<Contents[]>
  /** Every record that may have something in it. */
  records(): Promise<MetasaveRecord[]>
}

/** Holds records to the chain's storage at one block. */
export class Comparison {
  readonly differences: Difference[] = []
  readonly unverified: MetasaveRecord[] = []
  /** How many entries and permissions storage had in the records that were compared. */
  storedCount = 0
  /** The prefixes whose proofs were too big for the node to send. */
  readonly holes: Hex[] = []
  private readonly compared = new Set<string>()

  constructor(
    private readonly layout: StorageLayout,
    private readonly height: number,
    private readonly belief: Belief,
  ) {}

  /** `listed` is as a witness has it. `named` are records by their keys, which saves working them out. */
  async run(
    readings: AsyncIterable<Reading>,
    listed: Hex[],
    named = new Map<Hex, MetasaveRecord>(),
  ): Promise<Comparison> {
    const { layout } = this
    let strays = 0
    for await (const { values, hole } of readings) {
      if (hole) this.holes.push(hole)
      const found: [MetasaveRecord, StoredValue][] = []
      for (const [key, value] of values) {
        const record = named.get(key) ?? layout.recordAt(key)
        if (record) found.push([record, value])
        else if (value !== null && layout.isInMaps(key)) strays++
      }
      await this.compare(found)
    }
    if (strays > 0) {
      log.warn(
        `Block ${this.height}: ${strays} of the keys in Metasave's maps name no record, and are left out. ` +
          'Either sudo wrote them, or the runtime has other types than its metadata or types bundle says.',
      )
    }
    if (listed.length > 0) await this.compareGone(listed)
    return this
  }

  private async compareGone(listed: Hex[]): Promise<void> {
    const isListed = (key: Hex) => listed.some((prefix) => key.startsWith(prefix))
    const gone = (await this.belief.records()).filter(
      (record) => !this.compared.has(record.id) && isListed(this.layout.keyOf(record)),
    )
    for (let start = 0; start < gone.length; start += SCAN_PAGE)
      await this.compare(gone.slice(start, start + SCAN_PAGE).map((record) => [record, null]))
  }

  private async compare(found: [MetasaveRecord, StoredValue][]): Promise<void> {
    const ours = await this.belief.peek(found.map(([record]) => record))
    for (const [place, [record, value]] of found.entries()) {
      if (this.compared.has(record.id)) continue
      this.compared.add(record.id)
      if (value === TOO_BIG) this.skip(record)
      else {
        const stored = contentsOf(record, value)
        this.storedCount += stored.size
        for (const difference of differencesOf(record, ours[place], stored)) this.differences.push(difference)
      }
    }
  }

  private skip(record: MetasaveRecord): void {
    this.unverified.push(record)
    unverifiedRecords.inc()
    log.warn(
      `Block ${this.height}: the record "${record.id}" is too big for the node to send, so it follows its calls ` +
        "unverified. Raise the node's --rpc-max-response-size to have it checked.",
    )
  }
}

/** Compares every entry and permission that the chain or the index has, by proofs where there are any. */
export async function compareAll(
  { chain, prove }: SubjectContext,
  layout: StorageLayout,
  block: BlockId,
  belief: Belief,
): Promise<Comparison> {
  const inquiry = { layout, since: null, at: block.hash, keys: [], suspected: [] }
  const ask = (witness: Witness) =>
    new Comparison(layout, block.height, belief).run(witness.read(inquiry), witness.lists(inquiry))
  try {
    if (prove !== 'off') return await ask(byChanges(chain))
  } catch (error) {
    if (!(error instanceof NoProofs)) throw error
  }
  return ask(bySuspicion(chain))
}
