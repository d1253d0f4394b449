import type { Runtime } from '@subsquid/substrate-runtime'
import { Counter } from 'prom-client'
import { TOO_BIG, type BlockId, type Chain, type Hex } from '../../chain/chain'
import { log } from '../../log'
import { metrics } from '../../metrics'
import type { SubjectContext } from '../../subject'
import { differencesOf, type Difference } from './corrections'
import type { DraftRecord } from './draft'
import { IndexedState } from './indexed-state'
import type { MetasaveRecord } from './record'
import { releaseOf } from './release'
import { contentsOf, type StorageLayout } from './storage-layout'

const SCAN_PAGE = 2000

const unverifiedRecords = new Counter({
  name: 'metasave_unverified_records_total',
  help: 'Comparisons left out because the node would not send a record that big.',
  registers: [metrics],
})

/** Holds records to the chain's storage at one block. */
export class Comparison {
  readonly differences: Difference[] = []
  readonly unverified: MetasaveRecord[] = []
  /** How many entries and permissions storage had in the records that were compared. */
  storedCount = 0
  private readonly compared = new Set<string>()

  constructor(
    private readonly chain: Chain,
    private readonly layout: StorageLayout,
    private readonly block: BlockId,
  ) {}

  async compare(records: DraftRecord[]): Promise<void> {
    if (records.length === 0) return
    const values = await this.chain.storage(
      records.map(({ record }) => this.layout.keyOf(record)),
      this.block.hash,
    )
    records.forEach(({ record, contents }, index) => {
      this.compared.add(record.id)
      const value = values[index]
      if (value === TOO_BIG) return this.skip(record)
      const stored = contentsOf(record, value)
      this.storedCount += stored.size
      for (const difference of differencesOf(record, contents, stored)) this.differences.push(difference)
    })
  }

  /** Compares every other record under these prefixes that the chain or the index has. */
  async scan(prefixes: Hex[], state: IndexedState): Promise<void> {
    const compareNew = async (records: MetasaveRecord[]) =>
      this.compare(await state.peek(records.filter((record) => !this.compared.has(record.id))))

    let strays = 0
    for (const prefix of new Set(prefixes)) {
      for await (const keys of this.chain.keys(prefix, this.block.hash)) {
        const records = keys.flatMap((key) => this.layout.recordAt(key) ?? [])
        strays += keys.length - records.length
        await compareNew(records)
      }
    }
    if (strays > 0) {
      log.warn(
        `Block ${this.block.height}: ${strays} of the keys in Metasave's maps name no record, and are left out. ` +
          'Either sudo wrote them, or the runtime has other types than its metadata or types bundle says.',
      )
    }
    const isInScan = (key: Hex) => prefixes.some((prefix) => key.startsWith(prefix))
    const gone = (await state.records()).filter(
      (record) => !this.compared.has(record.id) && isInScan(this.layout.keyOf(record)),
    )
    for (let start = 0; start < gone.length; start += SCAN_PAGE) await compareNew(gone.slice(start, start + SCAN_PAGE))
  }

  private skip(record: MetasaveRecord): void {
    this.unverified.push(record)
    unverifiedRecords.inc()
    log.warn(
      `Block ${this.block.height}: the record "${record.id}" is too big for the node to send, so it follows its calls ` +
        "unverified. Raise the node's --rpc-max-response-size to have it checked.",
    )
  }
}

/** Compares every entry and permission that the chain or the index has. Null where the runtime has no Metasave pallet. */
export async function compareAll(
  context: SubjectContext,
  runtime: Runtime,
  block: BlockId,
): Promise<Comparison | null> {
  const layout = releaseOf(runtime)?.layout
  if (!layout) return null
  const comparison = new Comparison(context.chain, layout, block)
  await comparison.scan(Object.values(layout.prefixes), await IndexedState.open(context))
  return comparison
}
