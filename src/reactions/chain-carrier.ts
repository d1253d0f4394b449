import { messageOf, UserError } from '../errors'
import { isTransientDatabaseError } from '../store/errors'
import type { Writer, WriteOptions, WriteResult } from '../writer'
import { DispatchFailed, hasCode } from '../writer/errors'
import { INT32_MAX, INT32_MIN } from '../writer/write'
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
  'BAD_WRITE',
  'BAD_ADDRESS',
  'DOES_NOT_FIT',
  'WRONG_TYPE',
]

/** Writes once: each transaction is stored before it is sent, and followed until finality has taken it or ruled it out. */
export class ChainCarrier implements Carrier {
  /** A write takes as long as finality does, so one at a time would be a few a minute. */
  readonly window = 50
  readonly lanes = 1
  #lastCheck: Promise<unknown> = Promise.resolve()

  constructor(
    private readonly writer: () => Promise<Writer>,
    readonly close: () => void,
  ) {}

  async attempt(parcel: Parcel, outbox: Outbox): Promise<Outcome> {
    const write = JSON.parse(parcel.payload) as StoredWrite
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
      const result = await (parcel.transaction
        ? writer.resume(parcel.transaction, options)
        : send(writer, write, options))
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

async function send(writer: Writer, write: StoredWrite, options: WriteOptions): Promise<WriteResult> {
  const { game, player, route, key } = write
  const place = { game, player, route, key }
  if (write.op === 'remove') return writer.remove(place, options)
  if (write.op === 'set')
    return writer.set({ ...place, value: write.given === undefined ? write.value : write.given }, options)
  const adjust = () => writer.adjust({ ...place, by: BigInt(write.amount), min: -Infinity }, options)
  const amount = Number(write.amount)
  if (player || amount < INT32_MIN || amount > INT32_MAX) return adjust()
  // The pallet adds only to a world's int32. Any other type is refused before anything is signed.
  return writer
    .add({ game, route, key, amount }, options)
    .catch((error: unknown) => (hasCode(error, 'WRONG_TYPE') ? adjust() : Promise.reject(error)))
}
