import { coalesced } from '../async/coalesced'
import type { Database } from '../store/sql'
import type { SignedTransaction } from '../writer/transaction'
import type { Action } from './reaction'

export interface Parcel {
  id: string
  number: number
  action: Action
  payload: string
  attempts: number
  /** Until its next attempt. */
  waitMs: number
  transaction: SignedTransaction | null
}

export interface Waiter {
  number: number
  lane: string
}

/** With `=`, the planner may walk the primary key instead, past all that was delivered. Only one index has this order. */
export const WAITING_IN_ORDER = "status between 'WAITING' and 'WAITING' order by status, number"
const PARCEL = `id, number::float8, action, payload, attempts, transaction,
  (extract(epoch from next_attempt_at - now()) * 1000)::float8 as "waitMs"`
const DELIVERED = "status = 'DELIVERED', attempts = attempts + 1, finished_at = now(), transaction = null"
/** No index serves this form, so a row is found by its id, however short the planner believes the line to be. */
const STILL_WAITS = "status is not distinct from 'WAITING'"

/** The transaction column of a stored format, which later versions must read. */
const TRANSACTION_VERSION = 1
const WINDOW_BYTES = 16 * 2 ** 20

/** What `transaction_hash` holds. It is unique, so that only deliveries that were signed together share a transaction. */
const claimOn = ({ hash, share }: SignedTransaction) => (share ? `${hash}/${share}` : hash)

/** One rule's deliveries, as its courier sees them. Its statements take turns, to leave the indexer its connections. */
export class Outbox {
  #lastTurn: Promise<unknown> = Promise.resolve()
  readonly #answered: string[] = []
  readonly #storeAnswered = coalesced(async () => {
    await this.#write(
      `update store.reaction_deliveries set ${DELIVERED} where id = any($1) and ${STILL_WAITS} returning 1`,
      [this.#answered.splice(0)],
    )
  })

  constructor(
    private readonly database: Database,
    private readonly rule: string,
  ) {}

  /** The oldest that wait, in order. */
  waiting(limit: number): Promise<Parcel[]> {
    return this.#read(
      `select ${PARCEL} from (
         select *, sum(octet_length(payload)) over (order by number) - octet_length(payload) as bytes_before
         from (select * from store.reaction_deliveries where rule = $1 and ${WAITING_IN_ORDER} limit $2) oldest
       ) oldest
       where bytes_before < ${WINDOW_BYTES} order by oldest.number`,
      [this.rule, limit],
    )
  }

  async oldestIn(lane: string): Promise<Parcel | undefined> {
    const [parcel] = await this.#read<Parcel>(
      `select ${PARCEL} from store.reaction_deliveries d
       where rule = $1 and status = 'WAITING' and lane between $2 and $2 order by lane, d.number limit 1`,
      [this.rule, lane],
    )
    return parcel
  }

  /** A rule's deliveries are added by one transaction at a time, so none turns up later with a lower number. */
  waitersAfter(number: number, limit: number): Promise<Waiter[]> {
    return this.#read(
      `select number::float8, lane from (
         select number, lane from store.reaction_deliveries where rule = $1 and number > $2 and ${WAITING_IN_ORDER} limit $3
       ) next order by next.number`,
      [this.rule, number, limit],
    )
  }

  async revivals(): Promise<number | undefined> {
    const text = 'select revivals from store.reaction_rules where name = $1'
    return (await this.#read<{ revivals: number }>(text, [this.rule]))[0]?.revivals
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
    if (parcel.action === 'WRITE') await this.#update(parcel, `${DELIVERED}, extrinsic = $3`, [extrinsic])
    else {
      // Webhooks that are answered together share a commit.
      this.#answered.push(parcel.id)
      await this.#storeAnswered()
    }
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
    const rows = await this.#write(
      `update store.reaction_deliveries set ${changes}
       where id = $1 and ${STILL_WAITS} and transaction_hash is not distinct from $2 returning 1`,
      [id, transaction && claimOn(transaction), ...values],
    )
    return rows.length > 0
  }

  #read<Row>(text: string, values: unknown[]): Promise<Row[]> {
    return this.#inTurn(() => this.database.prepared<Row>(text, values))
  }

  #write(text: string, values: unknown[]): Promise<unknown[]> {
    return this.#inTurn(() => this.database.transaction((sql) => sql.prepared(text, values)))
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    return (this.#lastTurn = this.#lastTurn.then(work, work))
  }
}
