import type { Database } from '../store/sql'
import type { SignedTransaction } from '../writer/transaction'
import type { Action } from './reaction'

export interface Parcel {
  id: string
  action: Action
  payload: string
  attempts: number
  /** Until its next attempt. */
  waitMs: number
  transaction: SignedTransaction | null
}

/** The transaction column of a stored format, which later versions must read. */
const TRANSACTION_VERSION = 1
const WINDOW_BYTES = 16 * 2 ** 20

/** What `transaction_hash` holds. It is unique, so that only deliveries that were signed together share a transaction. */
const claimOn = ({ hash, share }: SignedTransaction) => (share ? `${hash}/${share}` : hash)

/** One rule's deliveries, as its courier sees them. */
export class Outbox {
  constructor(
    private readonly database: Database,
    private readonly rule: string,
  ) {}

  /** The oldest that wait, in order. */
  waiting(limit: number): Promise<Parcel[]> {
    return this.database.prepared<Parcel>(
      `select id, action, payload, attempts, transaction,
         (extract(epoch from next_attempt_at - now()) * 1000)::float8 as "waitMs"
       from (
         select *, sum(octet_length(payload)) over (order by number) - octet_length(payload) as bytes_before
         from (
           select * from store.reaction_deliveries where rule = $1 and status = 'WAITING' order by number limit $2
         ) oldest
       ) oldest
       where bytes_before < ${WINDOW_BYTES} order by number`,
      [this.rule, limit],
    )
  }

  /** Fails unless the stored transaction is still the parcel's, so of two processes only one gets to send. */
  async storeTransaction(parcel: Parcel, transaction: SignedTransaction): Promise<void> {
    const isStored = await this.#update(parcel, 'transaction = $3, transaction_hash = $4', [
      JSON.stringify({ version: TRANSACTION_VERSION, ...transaction }),
      claimOn(transaction),
    ])
    if (!isStored) throw new Error('Another process has taken up this delivery.')
    parcel.transaction = transaction
  }

  /** Ends a write whose entry a later write of the rule has set, since it would bring an older value back. */
  async supersede(parcel: Parcel): Promise<boolean> {
    const rows = await this.database.prepared(
      `select from store.reaction_deliveries this
       join store.reaction_deliveries later on later.rule = this.rule and later.status = 'DELIVERED'
         and later.number > this.number and later.target = this.target
       where this.id = $1 limit 1`,
      [parcel.id],
    )
    if (rows.length > 0) await this.#update(parcel, `status = 'SUPERSEDED', finished_at = now()`, [])
    return rows.length > 0
  }

  async delivered(parcel: Parcel, extrinsic: string | null): Promise<void> {
    const changes = `status = 'DELIVERED', attempts = attempts + 1, finished_at = now(), transaction = null, extrinsic = $3`
    await this.#update(parcel, changes, [extrinsic])
  }

  /** With no delay, it becomes a dead letter. */
  async failed(parcel: Parcel, failure: { reason: string; delayMs: number | null; mayLand: boolean }): Promise<void> {
    const { reason, delayMs, mayLand } = failure
    const next = `next_attempt_at = now() + $4::float8 * interval '1 millisecond'`
    const end = delayMs === null ? `, status = 'DEAD', finished_at = now()` : ''
    const forget = mayLand ? '' : ', transaction = null, transaction_hash = null'
    await this.#update(parcel, `attempts = attempts + 1, last_error = $3, ${next}${end}${forget}`, [
      reason,
      delayMs ?? 0,
    ])
  }

  async #update({ id, transaction }: Parcel, changes: string, values: unknown[]): Promise<boolean> {
    const rows = await this.database.transaction((sql) =>
      sql.prepared(
        `update store.reaction_deliveries set ${changes}
         where id = $1 and status = 'WAITING' and transaction_hash is not distinct from $2 returning 1`,
        [id, transaction && claimOn(transaction), ...values],
      ),
    )
    return rows.length > 0
  }
}
