// The table `store.squids`: how far each squid is, and who may write to its tables.
import type { BlockId } from '../chain/chain'
import type { Sql } from '../store/sql'

/** Shared by squids while they write a block that is not final, and taken alone to undo such blocks. */
const FORK_LOCK = 0x6d657461_0003

export interface Held {
  name: string
  holder: string
}

export interface Standing {
  /** The last block that it is done with. */
  height: number | null
  epoch: number
  error: string | null
  /** It was taken back further than its tables can be undone. */
  mustRebuild: boolean
}

const STANDING = `select height, epoch, error, version is null as "mustRebuild" from store.squids where name = $1 and holder = $2`
export const LOST: Standing = {
  height: null,
  epoch: -1,
  error: 'It was removed from the database, or another indexer has taken it over.',
  mustRebuild: false,
}

export const readStanding = async (sql: Sql, { name, holder }: Held) =>
  (await sql.prepared<Standing>(STANDING, [name, holder]))[0] ?? LOST

/** Until the transaction ends, nobody else moves the squid. */
export const lockStanding = async (sql: Sql, { name, holder }: Held) =>
  (await sql.prepared<Standing>(`${STANDING} for update`, [name, holder]))[0] ?? LOST

/** A move of one squid. */
export interface Move {
  from: Standing
  last: BlockId
  isFinal: boolean
}

/** False where a fork, a repair or another indexer has made the move void. Otherwise none can until `sql` ends. */
export async function claim(sql: Sql, squid: Held, { from, last, isFinal }: Move): Promise<boolean> {
  if (!isFinal) await sql.prepared(`select pg_advisory_xact_lock_shared(${FORK_LOCK})`)
  const { height, epoch } = await lockStanding(sql, squid)
  if (height !== from.height || epoch !== from.epoch) return false
  return (
    (await sql.prepared('select from store.blocks where height = $1 and hash = $2', [last.height, last.hash])).length >
    0
  )
}

export async function recordHeight(sql: Sql, name: string, height: number, missedBlocks = 0): Promise<void> {
  await sql.prepared('update store.squids set height = $2, missed_blocks = missed_blocks + $3 where name = $1', [
    name,
    height,
    missedBlocks,
  ])
}

export async function recordFailure(
  sql: Sql,
  { name, holder }: Held,
  message: string,
  height: number | null,
): Promise<void> {
  const values = [name, holder, message, height]
  await sql.query('update store.squids set error = $3, failed_height = $4 where name = $1 and holder = $2', values)
}

/** Every squid that has tables, also one that this process does not run. A failure goes with the block that caused it. */
export async function rollBackSquids(sql: Sql, keptHeight: number): Promise<void> {
  await sql.prepared(`select pg_advisory_xact_lock(${FORK_LOCK})`)
  // Below finality, a squid that is still lower may be writing blocks that go.
  await sql.prepared(
    'update store.squids set epoch = epoch + 1 where $1 < (select finalized_height from store.chain)',
    [keptHeight],
  )
  await sql.prepared('update store.squids set error = null, failed_height = null where failed_height > $1', [
    keptHeight,
  ])
  await sql.prepared('select store.take_squid_back(name, $1) from store.squids where height > $1', [keptHeight])
}

/** A repair has corrected the changes of the best block, so squids that take changes handle it again. */
export async function redoChangesAt(sql: Sql, height: number): Promise<void> {
  await sql.query('update store.squids set epoch = epoch + 1 where wants_changes')
  await sql.query('select store.take_squid_back(name, $1 - 1) from store.squids where wants_changes and height >= $1', [
    height,
  ])
}

export async function forgetUndo(sql: Sql, finalizedHeight: number): Promise<void> {
  await sql.prepared('delete from store.squid_undo where height <= $1', [finalizedHeight])
}

/** A term begins with this, and each squid that it runs then enrols. */
export async function recordNoneRunning(sql: Sql): Promise<void> {
  await sql.query('update store.squids set is_running = false')
}
