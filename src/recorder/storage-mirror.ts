import { createHash } from 'node:crypto'
import type { Chain, Hex, Reading, StoredValue } from '../chain/chain'
import { Pager } from '../chain/pager'
import { pagesByKey, pagesUnder } from '../chain/values-by-key'
import { ITEM_DIGITS, PALLET_DIGITS } from '../chain/well-known-keys'

/** A long value is held as its digest. */
export type Values = Map<Hex, StoredValue>

/** What to read at one block. */
export interface Visit {
  hash: Hex
  /** Keys that the block is likely to have changed. */
  keys: Hex[]
  /** Values that are known without asking. */
  known: Values
  /** Prefixes to read whole. One that is new is covered from this block on. */
  scans: Hex[]
}

const SCANS_AT_ONCE = 6
const READS_AT_ONCE = 200
/** With more keys than this in the mirror, one scan at a time is enough to hold. */
const FEW_KEYS = 50_000
const LONGEST_HELD = 2 ** 15
const PAGE_KEYS = 250

const held = (value: StoredValue) =>
  typeof value === 'string' && value.length > LONGEST_HELD
    ? `#${createHash('sha256').update(value).digest('hex')}`
    : value
const isDigest = (value: StoredValue) => typeof value === 'string' && value[0] === '#'

async function gather(readings: AsyncIterable<Reading>): Promise<Values> {
  const all: Values = new Map()
  for await (const { values } of readings) for (const [key, value] of values) all.set(key, held(value))
  return all
}

/**
 * Works out what each block changed under the covered prefixes, which a node will not tell. It keeps a copy of that
 * storage, reads the likely keys at each block, and reads whole prefixes where told to. A change that a block does
 * not account for is traced back to the block that made it.
 */
export class StorageMirror {
  private readonly areas = new Map<Hex, Values>()
  private readonly pager = new Pager()

  constructor(private readonly chain: Chain) {}

  /** The changes of each of these consecutive blocks, which follow those of the last call. */
  async follow(visits: Visit[]): Promise<Values[]> {
    // A key is read one block early too, so that a change made unseen is not hidden by the one that is expected.
    const readings = await this.readEach(visits, (index) => {
      const { keys, known } = visits[index]
      return [...new Set([...keys, ...(visits[index + 1]?.keys ?? [])])].filter((key) => !known.has(key))
    })
    const opening: Values = new Map()
    /** For each prefix, the first block whose changes there no scan has vouched for. */
    const unsureFrom = new Map<Values, number>()
    const scans = this.scanAhead(visits)

    for (const [index, visit] of visits.entries()) {
      const scanned = visit.scans.length > 0 ? (await scans.next()).value! : []
      const reading = readings[index]
      for (const [key, value] of visit.known) reading.set(key, held(value))
      visit.scans.forEach((prefix, place) => {
        if (!this.areas.has(prefix)) unsureFrom.set(this.areas.set(prefix, new Map()).get(prefix)!, index)
        const area = this.areas.get(prefix)!
        for (const key of area.keys()) if (!scanned[place].has(key)) reading.set(key, null)
        for (const [key, value] of scanned[place]) if (area.get(key) !== value) reading.set(key, value)
      })

      const changed = [...reading.keys()].filter((key) => this.areaOf(key) && reading.get(key) !== this.get(key))
      const expected = new Set(visit.keys)
      const since = (key: Hex) => unsureFrom.get(this.areaOf(key)!) ?? 0
      const surprises = changed.filter((key) => !expected.has(key) && since(key) < index)
      await this.traceBack(surprises, since, visits.slice(0, index), readings)
      for (const key of changed) {
        if (!opening.has(key)) opening.set(key, this.get(key))
        this.set(key, reading.get(key)!)
      }
      for (const prefix of visit.scans) unsureFrom.set(this.areas.get(prefix)!, index + 1)
    }

    return readings.map((reading) => {
      const changes = [...reading].filter(([key, value]) => opening.has(key) && opening.get(key) !== value)
      for (const [key, value] of changes) opening.set(key, value)
      return new Map(changes)
    })
  }

  /** In pages, what `follow` gave for this block, with the long values read again. */
  async *inFull(changes: Values, at: Hex): AsyncIterable<Iterable<[Hex, StoredValue]>> {
    const page: [Hex, StoredValue][] = []
    const long: Hex[] = []
    for (const [key, value] of changes) {
      if (isDigest(value)) long.push(key)
      else if (page.push([key, value]) === PAGE_KEYS) yield page.splice(0)
    }
    yield page
    for await (const { values } of pagesByKey(this.chain, long, at)) yield values
  }

  /** Adds to the earlier blocks' readings those of the keys that had already changed before this block. */
  private async traceBack(
    keys: Hex[],
    since: (key: Hex) => number,
    earlier: Visit[],
    readings: Values[],
  ): Promise<void> {
    if (keys.length === 0) return
    const before = await gather(pagesByKey(this.chain, keys, earlier.at(-1)!.hash))
    const older = keys.filter((key) => before.get(key) !== this.get(key))
    if (older.length === 0) return
    const found = await this.readEach(earlier, (index) => older.filter((key) => index >= since(key)))
    found.forEach((values, index) => values.forEach((value, key) => readings[index].set(key, value)))
  }

  private async *scanAhead(visits: Visit[]): AsyncGenerator<Values[], undefined> {
    const ahead: Promise<Values[]>[] = []
    const isSmall = [...this.areas.values()].reduce((count, { size }) => count + size, 0) < FEW_KEYS
    for (const { scans, hash } of visits.filter((visit) => visit.scans.length > 0)) {
      const scanning = Promise.all(scans.map((prefix) => gather(pagesUnder(this.chain, prefix, hash))))
      // Its failure is met in its turn.
      scanning.catch(() => {})
      if (ahead.push(scanning) >= (isSmall ? SCANS_AT_ONCE : 1)) yield ahead.shift()!
    }
    while (ahead.length > 0) yield ahead.shift()!
  }

  private async readEach(visits: Visit[], keysAt: (index: number) => Hex[]): Promise<Values[]> {
    const readings: Values[] = []
    for (let start = 0; start < visits.length; start += READS_AT_ONCE) {
      const part = visits.slice(start, start + READS_AT_ONCE)
      readings.push(
        ...(await Promise.all(
          part.map(({ hash }, place) => gather(pagesByKey(this.chain, keysAt(start + place), hash, this.pager))),
        )),
      )
    }
    return readings
  }

  private areaOf(key: Hex): Values | undefined {
    return this.areas.get(key.slice(0, PALLET_DIGITS)) ?? this.areas.get(key.slice(0, ITEM_DIGITS))
  }

  private get(key: Hex): StoredValue {
    return this.areaOf(key)?.get(key) ?? null
  }

  private set(key: Hex, value: StoredValue): void {
    if (value === null) this.areaOf(key)!.delete(key)
    else this.areaOf(key)!.set(key, value)
  }
}
