import { Counter, Gauge } from 'prom-client'
import { isPruned, type History, type Retention } from '../heads/history'
import { log } from '../log'
import { metrics } from '../metrics'
import type { Ledger } from '../store/commit'
import type { Database, Sql } from '../store/sql'
import type { Subject } from '../subject'
import { Sweep } from './sweep'
import { vacuumEmbedded } from './upkeep'

/** A new block waits for the turn that is under way. */
const TURN_MS = 40
/** How far the first block moves before the rows below it are swept. */
const STRIDE = 2500
const REMINDER_MS = 600_000
/** A vacuum reads whole indexes, so it waits until this share of the database is to be gained. */
const VACUUM_SHARE = 0.1

const prunedTotal = new Counter({
  name: 'metasave_pruned_blocks_total',
  help: 'Blocks that this process has dropped from history.',
  registers: [metrics],
})
const held = new Gauge({
  name: 'metasave_pruning_held',
  help: '1 while pruning waits for a squid or a rule that is behind.',
  registers: [metrics],
})

export interface PruningParts {
  database: Database
  ledger: Ledger
  subjects: Subject[]
  /** Left out, all. */
  keepHistory?: Retention
}

interface Standing extends History {
  sweptHeight: number | null
  finalizedHeight: number
}

/**
 * Drops old history, in short turns on the writer's own connection between its commits. So only the holder of the lock
 * prunes, and nothing comes to need a row while it is being removed.
 */
export class Pruning {
  private sweep?: Sweep
  private isOver = false
  private blocksBegun = 0
  private remindAt = 0
  private unvacuumedBytes = 0
  private vacuumAtBytes = 4 * 2 ** 20

  constructor(private readonly parts: PruningParts) {}

  /** Takes turns until none is due, or until about so many blocks are gone. */
  async takeTurns(signal: AbortSignal, blocks = Infinity): Promise<void> {
    const until = this.blocksBegun + blocks
    while (!signal.aborted && (this.sweep || this.blocksBegun < until) && (await this.takeTurn()));
  }

  /** False where there was nothing to do. */
  async takeTurn(): Promise<boolean> {
    const { ledger, subjects } = this.parts
    const range = this.sweep ? null : await this.nextRange()
    if (range) this.sweep = new Sweep(subjects, range.from, range.to)
    const { sweep } = this
    if (!sweep) return false
    await ledger.amend(async (sql) => {
      const deadline = performance.now() + TURN_MS
      // Statistics are stale in a backfill, and no plan may read a whole table.
      await sql.query('set local enable_seqscan = off; set local jit = off')
      if (range?.isNew) await this.moveFirstHeight(sql, range.to)
      do if (await sweep.takePiece(sql)) this.sweep = undefined
      while (this.sweep && performance.now() < deadline)
    })
    if (range) this.blocksBegun += range.to - range.from
    if (range?.isNew) prunedTotal.inc(range.to - range.from)
    if (!this.sweep) await this.vacuumIfDue(sweep.freedBytes)
    return true
  }

  /** A sweep that was cut short is finished whatever the setting is now. */
  private async nextRange(): Promise<{ from: number; to: number; isNew: boolean } | null> {
    const { database, keepHistory = 'all' } = this.parts
    if (this.isOver) return null
    const [standing] = await database.prepared<Standing>(
      `select first_height as "firstHeight", pruned_from as "prunedFrom", swept_height as "sweptHeight",
         finalized_height as "finalizedHeight"
       from store.chain where finalized_height is not null`,
    )
    if (standing && standing.sweptHeight !== null && standing.sweptHeight < standing.firstHeight)
      return { from: standing.sweptHeight, to: standing.firstHeight, isNew: false }
    this.isOver = keepHistory === 'all'
    if (!standing || keepHistory === 'all') return null

    const wanted = await this.nextFirstHeight(standing, keepHistory, standing.finalizedHeight)
    const hold = wanted === null ? undefined : await this.lowestHold(standing)
    const isHeld = hold !== undefined && hold.height < wanted!
    const to = isHeld ? await this.nextFirstHeight(standing, keepHistory, hold.height) : wanted
    held.set(Number(isHeld))
    if (isHeld && to === null && Date.now() >= this.remindAt) {
      log.warn(`Pruning waits for ${hold.by}, which still needs block ${hold.height}. The index grows meanwhile.`)
      this.remindAt = Date.now() + REMINDER_MS
    }
    if (to === null) return null
    if (standing.prunedFrom === null) log.info('Pruning begins. History older than --keep-history is deleted.')
    return { from: standing.firstHeight, to, isNew: true }
  }

  /** A stored block, and so none in a gap. Null where the first block has to stay. */
  private async nextFirstHeight(
    { firstHeight, finalizedHeight }: Standing,
    keep: Exclude<Retention, 'all'>,
    highest: number,
  ): Promise<number | null> {
    const [{ height }] = await this.parts.database.prepared<{ height: number | null }>(
      `select max(height) as height from (
         select height, time from store.blocks where height > $1 and height <= $2 order by height limit ${STRIDE}
       ) next
       where $3::float8 is null or time <= (select time from store.blocks where height = $4) - $3 * interval '1 ms'`,
      'blocks' in keep
        ? [firstHeight, Math.min(highest, finalizedHeight - keep.blocks + 1), null, finalizedHeight]
        : [firstHeight, highest, keep.ms, finalizedHeight],
    )
    return height
  }

  /** One whose blocks are gone already has failed, and waiting would not help it. */
  private async lowestHold(history: History) {
    const { database, subjects } = this.parts
    const holds = await Promise.all(subjects.map((subject) => subject.holdsHistory?.(database, history) ?? []))
    return holds
      .flat()
      .filter(({ height }) => !isPruned(history, height))
      .sort((one, other) => one.height - other.height)
      .at(0)
  }

  /** Readers go by this alone. A subject that is left out will catch up from here, unless it keeps all its rows. */
  private async moveFirstHeight(sql: Sql, height: number): Promise<void> {
    await sql.prepared(
      `with subjects as (
         update store.subjects set first_height = $1, height = case when height >= $1 - 1 then height end where name = any($2)
       )
       update store.chain set first_height = $1, swept_height = first_height, pruned_from = coalesce(pruned_from, first_height)`,
      [height, this.parts.subjects.filter(({ pruner }) => pruner).map(({ name }) => name)],
    )
  }

  /** The embedded database reuses no room without it. */
  private async vacuumIfDue(freedBytes: number): Promise<void> {
    const { database } = this.parts
    if (database.kind !== 'embedded' || (this.unvacuumedBytes += freedBytes) < this.vacuumAtBytes) return
    await vacuumEmbedded(database)
    const [{ size }] = await database.query<{ size: string }>('select pg_database_size(current_database()) as size')
    this.unvacuumedBytes = 0
    this.vacuumAtBytes = Math.max(this.vacuumAtBytes, Number(size) * VACUUM_SHARE)
  }
}
