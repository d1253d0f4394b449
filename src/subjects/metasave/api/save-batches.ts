import DataLoader from 'dataloader'
import { LRUCache } from 'lru-cache'
import type { Context } from '../../../request/context'
import type { Sql } from '../../../store/sql'
import { readTogether, statementOf, type SaveQuery } from './save-reader'
import type { Entry } from './types'

/** Few enough that PostgreSQL reads one batch while this thread answers another. */
const QUERIES_AT_ONCE = 25
/** With this many under way, the next batch waits to fill up: a statement costs as much as several saves do. */
const BATCHES_AT_ONCE = 2
const LONGEST_WAIT_MS = 2
/** A batch serves many clients, so a bigger save is read alone, in its own client's turn. */
const BIGGEST_SAVE = 128 * 1024

const ownerOf = ({ game, player }: SaveQuery) => `${game} ${player}`
const isWhole = ({ route, keys, height }: SaveQuery) => !route && !keys && height === undefined

/**
 * Reads the saves that are asked for at about one moment in one statement. Nothing is cached, and the statement starts
 * after each request has arrived, so no answer is stale.
 */
export class SaveBatches {
  private readonly sql: Sql
  private readonly responseSize: number
  private readonly loaders = new Map<string, DataLoader<SaveQuery, Entry[] | null>>()
  private readonly tooBig = new LRUCache<string, true>({ max: 1000, ttl: 60_000 })
  /** The batches that have yet to start. A map that is emptied this often would keep answers alive through minor collections. */
  private readonly filling: { statement: string; start(): void }[] = []
  private underWay = 0
  private isDue = false
  private deadline?: NodeJS.Timeout

  constructor({ database, limits }: Context) {
    this.sql = database.for({ client: 'saves', kind: '', isPoint: true })
    this.responseSize = limits.responseSize
  }

  /** Null where it must be read alone. */
  read(query: SaveQuery): Promise<Entry[] | null> {
    if (this.tooBig.size > 0 && isWhole(query) && this.tooBig.has(ownerOf(query))) return Promise.resolve(null)
    const statement = statementOf(query)
    let loader = this.loaders.get(statement)
    if (!loader) {
      const batchScheduleFn = (start: () => void) => this.begin(statement, start)
      loader = new DataLoader(this.readBatch, { cache: false, maxBatchSize: QUERIES_AT_ONCE, batchScheduleFn })
      this.loaders.set(statement, loader)
    }
    return loader.load(query)
  }

  /** DataLoader begins a batch only when the last is full, so that one need not wait. */
  private begin(statement: string, start: () => void): void {
    const full = this.filling.findIndex((batch) => batch.statement === statement)
    if (full >= 0) this.filling.splice(full, 1)[0].start()
    this.filling.push({ statement, start })
    this.lookWhenTurnEnds()
  }

  private lookWhenTurnEnds(): void {
    if (this.isDue || this.filling.length === 0) return
    this.isDue = true
    setImmediate(() => {
      this.isDue = false
      if (this.underWay < BATCHES_AT_ONCE) this.startAll()
      else this.deadline ??= setTimeout(this.startAll, LONGEST_WAIT_MS)
    })
  }

  private readonly startAll = (): void => {
    clearTimeout(this.deadline)
    this.deadline = undefined
    for (const { start } of this.filling.splice(0)) start()
  }

  private readonly readBatch = async (queries: readonly SaveQuery[]): Promise<(Entry[] | null)[]> => {
    this.underWay++
    try {
      const maxBytes = Math.min(BIGGEST_SAVE, Math.floor(this.responseSize / queries.length))
      const saves = await readTogether(this.sql, queries, maxBytes)
      queries.forEach((query, index) => !saves[index] && isWhole(query) && this.tooBig.set(ownerOf(query), true))
      return saves
    } finally {
      this.underWay--
      this.lookWhenTurnEnds()
    }
  }
}
