import type { Hex } from '../../chain/chain'
import { parseAddress } from '../../decode/address'
import type { SubjectContext } from '../../subject'
import { dataRecord, type DataRecord, type Route } from './record'

/** Roughly the memory that holdings may take once they are committed and could be read again. */
const KEPT_BYTES = 32 * 2 ** 20
const HOLDING_BYTES = 400
const SLOT_BYTES = 150

export interface Slot {
  entry: number
  /** Null once removed. */
  value: Hex | null
}

/** A decoded string is a slice of its whole extrinsic, and would keep that in memory. */
const detached = (hex: Hex): Hex => (hex.length < 13 ? hex : Buffer.from(hex, 'latin1').toString('latin1'))

/** One player's data in one game, or one game's world. */
export class Holding {
  readonly slots: Partial<Record<Route, Map<Hex, Slot>>> = {}
  /** How many of its entries hold a value. */
  size = 0
  bytes = HOLDING_BYTES
  changedAt = -1

  constructor(
    readonly game: number,
    readonly player: Hex | null,
  ) {}

  put(route: Route, key: Hex, entry: number, value: Hex | null): void {
    const slots = (this.slots[route] ??= new Map())
    const before = slots.get(key)
    this.size += Number(value !== null) - Number(before?.value != null)
    this.bytes += (before ? -(before.value?.length ?? 0) : SLOT_BYTES + key.length) + (value?.length ?? 0)
    slots.set(before ? key : detached(key), { entry, value: value && detached(value) })
  }
}

/** The data that batches work on: all that is not committed yet, and a bounded part of what is. */
export class Holdings {
  private readonly kept = new Map<string, Holding>()
  /** Nothing was stored before, and nothing has been dropped since, so what is not here does not exist. */
  private isComplete: boolean
  private batchesSinceTrim = 0

  constructor(private readonly context: SubjectContext) {
    this.isComplete = context.committedHeight() < 0
  }

  /** It must have been loaded since the last `trim`. */
  of({ owner }: DataRecord): Holding {
    return this.kept.get(owner)!
  }

  async load(records: DataRecord[]): Promise<void> {
    for (const [id, holding] of await this.peek(records)) this.kept.set(id, holding)
  }

  /** By owner, without keeping them. */
  async peek(records: DataRecord[]): Promise<Map<string, Holding>> {
    const found = new Map<string, Holding>()
    const missing: Holding[] = []
    for (const { owner: id, game, player } of records) {
      if (found.has(id)) continue
      let holding = this.kept.get(id)
      if (!holding) missing.push((holding = new Holding(game, player && detached(player))))
      found.set(id, holding)
    }
    if (missing.length > 0 && !this.isComplete) await this.read(missing)
    return found
  }

  /** Every record that ever had an entry. */
  async records(): Promise<DataRecord[]> {
    const { committed, committedHeight } = this.context
    const rows = await committed.query<{ game: string; player: string | null; route: Route }>(
      'select distinct game, player, route from store.entries where height <= $1',
      [committedHeight()],
    )
    const records = rows.map(({ game, player, route }) =>
      dataRecord(Number(game), player && parseAddress(player), route),
    )
    for (const { game, player, slots } of this.kept.values()) {
      for (const route of Object.keys(slots) as Route[]) records.push(dataRecord(game, player, route))
    }
    return [...new Map(records.map((record) => [record.id, record])).values()]
  }

  /** Over the bound, drops committed holdings, those that changed longest ago first, until a quarter is free. */
  trim(changeCount: number): void {
    // Adding up takes a moment, which a small block at the head should not pay each time.
    if (changeCount < 1000 && ++this.batchesSinceTrim < 20) return
    this.batchesSinceTrim = 0
    let bytes = 0
    for (const holding of this.kept.values()) bytes += holding.bytes
    if (bytes <= KEPT_BYTES) return
    const committedHeight = this.context.committedHeight()
    for (const [id, holding] of [...this.kept].sort(([, a], [, b]) => a.changedAt - b.changedAt)) {
      if (bytes <= KEPT_BYTES * 0.75 || holding.changedAt > committedHeight) break
      this.kept.delete(id)
      this.isComplete = false
      bytes -= holding.bytes
    }
  }

  private async read(holdings: Holding[]): Promise<void> {
    const { committed, committedHeight, addresses } = this.context
    const rows = await committed.prepared<{ n: number; id: string; route: Route; key: Buffer; value: Buffer | null }>(
      `select wanted.n::integer, e.id, e.route, e.key, c.value
       from unnest($2::bigint[], $3::text[]) with ordinality wanted (game, player, n)
       cross join lateral (
         select id, route, key from store.entries where player = wanted.player and game = wanted.game
         union all
         select id, route, key from store.entries where wanted.player is null and player is null and game = wanted.game
       ) e
       cross join lateral (
         select value from store.changes where entry = e.id and height <= $1 order by height desc, position desc limit 1
       ) c`,
      [
        committedHeight(),
        holdings.map(({ game }) => game),
        holdings.map(({ player }) => player && addresses.encode(player)),
      ],
    )
    for (const { n, id, route, key, value } of rows) {
      holdings[n - 1].put(route, `0x${key.toString('hex')}`, Number(id), value && `0x${value.toString('hex')}`)
    }
  }
}
