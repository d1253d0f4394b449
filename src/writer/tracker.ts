import { Wakeup } from '../async/wakeup'
import type { Heads, Hex } from '../chain/chain'
import { refusedAs } from '../chain/rpc/faults'
import { startOfText } from '../cut-text'
import { messageOf, UserError } from '../errors'
import type { ChainView, Inclusion } from './chain-view'
import { DispatchFailed, Dropped, hasCode, writerClosed } from './errors'
import type { Finality, SignedTransaction, WriteResult } from './transaction'
import type { CheckedWrite } from './write'

const POLL_MS = 400

/** A transaction that a node may hold. It is followed until finality decides it, even if its caller has an answer. */
export interface Flight {
  transaction: SignedTransaction
  writes: CheckedWrite[]
  finality: Finality
  /** Not on the best chain, and able to enter it. */
  isWaiting: boolean
  /** How often the pool took it back after losing it. */
  resends: number
  /** Whether this writer sent a remark to take its nonce. */
  isGivenUp?: boolean
  /** The last thing that a node said against it. */
  trouble?: string
  resolve(result: WriteResult): void
  reject(error: unknown): void
}

/**
 * Learns what became of transactions from blocks alone. The pool's own reports are lost with the connection, and its
 * "dropped" is no promise: another node may still hold the transaction.
 */
export class Tracker {
  readonly flights = new Set<Flight>()
  readonly #answered = new WeakSet<Flight>()
  readonly #abandoned = new WeakSet<Flight>()
  readonly #wakeup = new Wakeup()
  #isFollowing = false
  #isClosed = false

  constructor(
    private readonly view: ChainView,
    private readonly account: Hex,
    private readonly afterLook: () => void,
  ) {
    view.link.onHead = () => this.#wakeup.wake()
  }

  /** A resumed transaction may be another account's, whose nonces are none of this one's business. */
  get own(): Flight[] {
    return [...this.flights].filter(({ transaction }) => transaction.account === this.account)
  }

  get waiting(): Flight[] {
    return this.own.filter(({ isWaiting }) => isWaiting)
  }

  follow(transaction: SignedTransaction, writes: CheckedWrite[], finality: Finality, timeoutMs: number) {
    return new Promise<WriteResult>((resolve, reject) => {
      if (this.#isClosed) return reject(writerClosed())
      const abandon = () => {
        this.#abandoned.add(flight)
        reject(timedOut(flight, timeoutMs))
      }
      const timer = timeoutMs < 2 ** 31 ? setTimeout(abandon, timeoutMs) : undefined
      const answer =
        <Value>(give: (value: Value) => void) =>
        (value: Value) => {
          clearTimeout(timer)
          this.#answered.add(flight)
          give(value)
        }
      const answers = { resolve: answer(resolve), reject: answer(reject) }
      const flight: Flight = { transaction, writes, finality, isWaiting: true, resends: 0, ...answers }
      // One that is resumed after a timeout takes the place of its earlier self.
      for (const other of this.flights)
        if (other.transaction.hash === transaction.hash && this.#abandoned.has(other)) this.flights.delete(other)
      this.flights.add(flight)
      this.#wakeup.wake()
      if (!this.#isFollowing) void this.#followAll()
    })
  }

  close(): void {
    this.#isClosed = true
    for (const flight of this.flights) flight.reject(writerClosed())
    this.flights.clear()
    this.#wakeup.wake()
  }

  async #followAll(): Promise<void> {
    this.#isFollowing = true
    while (this.flights.size > 0) {
      await this.#wakeup.waitUnlessWoken(POLL_MS)
      const flights = [...this.flights]
      try {
        const heads = await this.view.heads()
        const looks = flights.map((flight) =>
          this.#look(flight, heads).catch((error: unknown) => (flight.trouble = messageOf(error))),
        )
        await Promise.all(looks)
        this.afterLook()
      } catch (error) {
        for (const flight of flights) flight.trouble = messageOf(error)
      }
    }
    this.#isFollowing = false
  }

  async #look(flight: Flight, { best, finalized }: Heads): Promise<void> {
    const { transaction } = flight
    const settled = await this.view.fate(transaction, finalized).catch((error: unknown) => {
      if (hasCode(error, 'REPLY_TOO_BIG')) return error
      if (hasCode(error, 'BLOCK_UNAVAILABLE') && finalized.height > transaction.death) return error
      throw error
    })
    if (settled === 'waiting') {
      const fate = await this.view.fate(transaction, best)
      flight.isWaiting = fate === 'waiting'
      if (typeof fate === 'object' && flight.finality === 'BEST') await this.#answer(flight, fate, false)
      // Where finality has stalled, answered transactions must not pile up.
      if (best.height > transaction.death && this.#answered.has(flight)) this.flights.delete(flight)
      return
    }
    flight.isWaiting = false
    if (settled === 'lost') flight.reject(dropped(flight))
    else if (settled instanceof UserError) flight.reject(unknownOutcome(flight, 'may have landed', settled))
    else await this.#answer(flight, settled, finalized.height > transaction.death)
    this.flights.delete(flight)
  }

  async #answer(flight: Flight, inclusion: Inclusion, isOld: boolean): Promise<void> {
    if (this.#answered.has(flight)) return
    const block = { height: inclusion.block.height, hash: inclusion.block.hash }
    const extrinsic = `${block.height}-${inclusion.index}`
    try {
      const { hash, account } = flight.transaction
      const [failure, fee] = await Promise.all([this.view.failure(inclusion), this.view.fee(inclusion, account)])
      if (failure) flight.reject(new DispatchFailed(failure.pallet, failure.name, block, extrinsic, flight.writes, fee))
      else flight.resolve({ block, extrinsic, hash, fee })
    } catch (error) {
      const isLasting = (isOld && refusedAs(error, 'discarded')) || refusedAs(error, 'too_big')
      if (error instanceof UserError && !isLasting) throw error
      flight.reject(unknownOutcome(flight, `is extrinsic ${extrinsic}, but its events cannot be read`, error))
    }
  }
}

function dropped({ transaction, trouble, isGivenUp = false }: Flight): UserError {
  return new Dropped(
    isGivenUp,
    `Transaction ${transaction.hash} did not land and never can, so it is safe to write again. ` +
      (trouble ?? 'Another transaction took its nonce, or it expired.'),
  )
}

function timedOut({ transaction, finality, trouble }: Flight, ms: number): UserError {
  return new UserError(
    'WRITE_TIMEOUT',
    `Transaction ${transaction.hash} is in no ${finality === 'BEST' ? '' : 'finalized '}block after ${ms / 1000} s. ` +
      `It may still land, until block ${transaction.death}, so look for it before you write again. ${trouble ?? ''}`.trim(),
  )
}

function unknownOutcome({ transaction }: Flight, fate: string, error: unknown): UserError {
  return new UserError(
    'OUTCOME_UNKNOWN',
    `Transaction ${transaction.hash} ${fate}. ${startOfText(messageOf(error), 200)}`,
  )
}
