import type { Hex } from '../../chain/chain'
import { parseAddress } from '../../decode/address'
import { Dictionaries } from '../../store/dictionary'
import type { SubjectContext } from '../../subject'
import type { Belief } from './comparison'
import type { EntrySet } from './entry-set'
import { Holdings, type Holding } from './holdings'
import { authorityRecord, type Access, type Contents, type DataRecord, type MetasaveRecord } from './record'

export interface GameTotals {
  entries: number
  players: number
  changes: number
  authorities: number
}

const isData = (record: MetasaveRecord): record is DataRecord => record.kind === 'data'

function contentsIn(holding: Holding, { route }: DataRecord, seen?: EntrySet): Contents {
  const contents: Contents = new Map()
  for (const [key, { entry, value }] of holding.slots[route] ?? []) {
    seen?.add(entry)
    if (value !== null) contents.set(key, value)
  }
  return contents
}

/** The pallet's state as the index has it, after the last batch that was prepared. */
export class IndexedState implements Belief {
  readonly holdings: Holdings
  /** Permissions and games are few, so all are kept. */
  readonly permissions = new Map<Hex, Map<string, Access>>()
  readonly games = new Map<number, GameTotals>()
  readonly dictionaries = new Dictionaries()
  lastEntry = 0

  private constructor(context: SubjectContext, hashesAnew = false) {
    this.holdings = new Holdings(context, hashesAnew)
  }

  static async open(context: SubjectContext, hashesAnew = false): Promise<IndexedState> {
    const state = new IndexedState(context, hashesAnew)
    if (context.committedHeight() >= 0) await state.read(context)
    return state
  }

  /** For verifying what is committed. It reads the permissions only once one is asked for. */
  static at(context: SubjectContext): Belief {
    let opened: Promise<IndexedState> | undefined
    const open = () => (opened ??= IndexedState.open(context, true))
    return {
      peek: async (records, seen) =>
        (records.every(isData) ? new IndexedState(context, true) : await open()).peek(records, seen),
      async *records(seen) {
        yield* (await open()).records(seen)
      },
    }
  }

  /** Loads the first records: as many as fit in memory, and at least one. Gives their number. */
  async load(records: MetasaveRecord[]): Promise<number> {
    const data = records.filter(isData)
    const count = await this.holdings.load(data)
    return count < data.length ? records.indexOf(data[count]) : records.length
  }

  async loadAll(records: MetasaveRecord[]): Promise<void> {
    for (let done = 0; done < records.length;) done += await this.load(records.slice(done))
  }

  /** About how many hex digits storage has for these records, as far as they are loaded. */
  digitsOf(records: Iterable<MetasaveRecord>): number {
    let digits = 0
    for (const record of records) if (isData(record)) digits += this.holdings.digitsOf(record)
    return digits
  }

  /** A data record must have been loaded. */
  copyOf = (record: MetasaveRecord): Contents =>
    isData(record) ? contentsIn(this.holdings.of(record), record) : new Map(this.permissions.get(record.account))

  /** Copies of records, which are not kept loaded. */
  async peek(records: MetasaveRecord[], seen?: EntrySet): Promise<Contents[]> {
    const holdings = await this.holdings.peek(records.filter(isData))
    const end = records.findIndex((record) => isData(record) && !holdings.has(record.owner))
    return (end < 0 ? records : records.slice(0, end)).map((record) =>
      isData(record) ? contentsIn(holdings.get(record.owner)!, record, seen) : this.copyOf(record),
    )
  }

  async *records(seen: EntrySet): AsyncIterable<MetasaveRecord[]> {
    yield* this.holdings.records(seen)
    for (const accounts = [...this.permissions.keys()]; accounts.length > 0;)
      yield accounts.splice(0, 1000).map(authorityRecord)
  }

  permissionsOf(account: Hex): Map<string, Access> {
    if (!this.permissions.has(account)) this.permissions.set(account, new Map())
    return this.permissions.get(account)!
  }

  totalsOf(game: number): GameTotals {
    let totals = this.games.get(game)
    if (!totals) this.games.set(game, (totals = { entries: 0, players: 0, changes: 0, authorities: 0 }))
    return totals
  }

  private async read({ committed, committedHeight }: SubjectContext): Promise<void> {
    const height = [committedHeight()]
    const totals = await committed.query<Record<'game' | 'entries' | 'players' | 'changes', string>>(
      `select t.* from store.games g
       cross join lateral (select * from store.game_totals where game = g.game and height <= $1 order by height desc limit 1) t`,
      height,
    )
    for (const { game, entries, players, changes } of totals) {
      this.games.set(Number(game), {
        entries: Number(entries),
        players: Number(players),
        changes: Number(changes),
        authorities: 0,
      })
    }
    const permissions = await committed.query<{ game: string; account: string; access: Access | null }>(
      `select distinct on (game, account) game, account, access from store.permission_changes
       where height <= $1 order by game, account, height desc, position desc`,
      height,
    )
    for (const { game, account, access } of permissions) {
      if (!access) continue
      this.permissionsOf(parseAddress(account)).set(game, access)
      this.totalsOf(Number(game)).authorities++
    }
    const [last] = await committed.query<{ id: string }>(
      'select id from store.entries where height <= $1 order by id desc limit 1',
      height,
    )
    this.lastEntry = Number(last?.id ?? 0)
  }
}
