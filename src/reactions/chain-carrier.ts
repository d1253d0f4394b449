import { messageOf, UserError } from '../errors'
import { isTransientDatabaseError } from '../store/errors'
import type { Writer, WriteOptions, WriteResult } from '../writer'
import { DispatchFailed, hasCode } from '../writer/errors'
import type { Carrier, Outcome } from './carrier'
import type { Outbox, Parcel } from './outbox'
import type { StoredWrite } from './reaction'

/** After these the transaction can never land, or was never made. */
const RULED_OUT = ['WRITE_DROPPED', 'WRITE_REFUSED']
const HOPELESS = [
  'DISPATCH_FAILED',
  'TOO_LARGE',
  'RECORD_FULL',
  'NOT_INT32',
  'OUT_OF_RANGE',
  'DOES_NOT_FIT',
  'WRONG_TYPE',
]

/** Writes once: each transaction is stored before it is sent, and followed until finality has taken it or ruled it out. */
export class ChainCarrier implements Carrier {
  /** A write takes as long as finality does, so one at a time would be a few a minute. */
  readonly window = 50
  #lastCheck: Promise<unknown> = Promise.resolve()

  constructor(
    private readonly writer: () => Promise<Writer>,
    readonly close: () => void,
  ) {}

  async attempt(parcel: Parcel, outbox: Outbox): Promise<Outcome> {
    const { version: _, ...write } = JSON.parse(parcel.payload) as StoredWrite
    // One after another, so that the writer gets the writes in order. Nothing supersedes an addition, and with no
    // query between them a round's additions reach the writer together, and share a transaction.
    const check = this.#lastCheck.then(() => !parcel.transaction && write.op !== 'add' && outbox.supersede(parcel))
    this.#lastCheck = check.catch(() => {})
    const connected = this.writer()
    connected.catch(() => {})
    if (await check) return { kind: 'superseded' }
    try {
      const writer = await connected
      const onSigned: WriteOptions['onSigned'] = (transaction) => outbox.storeTransaction(parcel, transaction)
      const options = { finality: 'FINALIZED' as const, onSigned }
      let result: WriteResult
      if (parcel.transaction) result = await writer.resume(parcel.transaction, options)
      else if (write.op === 'add' && write.player) {
        const { op: _, amount, ...place } = write
        result = await writer.adjust({ ...place, by: BigInt(amount), min: -Infinity }, options)
      } else result = await writer.batch([write], options)
      return { kind: 'delivered', extrinsic: result.extrinsic }
    } catch (error) {
      // The database's errors are no fault of the delivery.
      if (!(error instanceof UserError) || isTransientDatabaseError(error)) throw error
      const isAlreadyGone = write.op === 'remove' && error instanceof DispatchFailed && error.name === 'NotFound'
      if (isAlreadyGone) return { kind: 'delivered', extrinsic: error.extrinsic }
      const reason = messageOf(error)
      // A retry of this dead letter looks for the same transaction again, and signs no other.
      if (error.code === 'OUTCOME_UNKNOWN') return { kind: 'hopeless', reason, mayLand: true }
      if (HOPELESS.includes(error.code)) return { kind: 'hopeless', reason }
      return { kind: 'failed', reason, mayLand: parcel.transaction !== null && !hasCode(error, ...RULED_OUT) }
    }
  }
}
