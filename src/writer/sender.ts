import { setTimeout as sleep } from 'node:timers/promises'
import type { KeyringPair } from '@polkadot/keyring/types' with { 'resolution-mode': 'import' }
import type { BlockId, Heads, Hex } from '../chain/chain'
import { UserError } from '../errors'
import type { ChainView } from './chain-view'
import { hasCode } from './errors'
import { NoAnswer, NodeRefusal } from './node-link'
import { checkSizes, findLoss, mayLose } from './quirks'
import type { ChainState } from './state'
import { Tracker } from './tracker'
import type { Finality, SignedTransaction, WriteResult } from './transaction'
import type { CheckedWrite } from './write'

/** While finality lags by more blocks than this, transactions are born on the best chain. */
const MAX_BIRTH_LAG = 32
const REPAIR_EVERY_MS = 2000
/** A transaction that a pool takes and loses this often is one that no block will hold. */
const MAX_RESENDS = 3
const PAUSE_MS = 100
const POOL = { invalid: 1010, banned: 1012, known: 1013, outbid: 1014, full: 1016 }

export interface SendOptions {
  finality: Finality
  timeoutMs: number
  onSigned?: (transaction: SignedTransaction) => Promise<void> | void
}

/** Wrapped, so that a turn can end before its transaction lands. */
interface Sent {
  landed: Promise<WriteResult | null>
}

/**
 * One account's way into the pool. Transactions take turns, and a turn lasts until the node has said yes or no: so they
 * keep their order, and a refused one uses no nonce.
 */
export class Sender {
  readonly account: Hex
  readonly #signer: KeyringPair
  readonly #view: ChainView
  readonly #tracker: Tracker
  #lastTurn: Promise<unknown> = Promise.resolve()
  #repairedAt = Date.now()

  constructor(view: ChainView, signer: KeyringPair) {
    this.account = `0x${Buffer.from(signer.addressRaw).toString('hex')}`
    this.#signer = signer
    this.#view = view
    this.#tracker = new Tracker(view, () => void this.#repairNowAndThen())
  }

  async send(writes: CheckedWrite[], options: SendOptions): Promise<WriteResult> {
    const landed = await this.#inTurn(options, async (isRetry) => {
      // Taken before the heads, so that each earlier write is in this list or in the best block.
      const earlier = this.#tracker.waiting.flatMap((flight) => flight.writes)
      let heads = await this.#view.heads(isRetry || earlier.length === 0 ? 0 : 1000)
      if (mayLose(writes, (await this.#view.runtime(heads.best.hash)).limits)) {
        heads = await this.#view.heads()
        const loss = await this.#findLoss(writes, earlier, heads.best)
        if (loss && earlier.length > 0) return null
        if (loss) throw loss
      }
      const taken = [...this.#tracker.flights].reduce((next, flight) => Math.max(next, flight.transaction.nonce + 1), 0)
      const nonce = Math.max(taken, await this.#poolNonce())
      return this.#submit(writes, { nonce, best: heads.best, birth: await this.#birth(heads) }, options)
    })
    return landed!
  }

  /**
   * Compare-and-set, with the account's nonce as the version. The transaction is born in the block that was read and
   * takes the nonce stored there, so it is valid only on that block's chain, and only as the account's very next one.
   */
  async update(decide: (state: ChainState) => Promise<CheckedWrite[]>, options: SendOptions) {
    const attempt = async (): Promise<Sent | null> => {
      if (this.#tracker.waiting.length > 0) return null
      const { best } = await this.#view.heads()
      const nonce = await this.#view.nonce(this.account, best.hash)
      if ((await this.#poolNonce()) !== nonce) return null
      const writes = await decide(await this.#view.state(best))
      if (writes.length === 0) return { landed: Promise.resolve(null) }
      const loss = await this.#findLoss(writes, [], best)
      if (loss) throw loss
      return this.#submit(writes, { nonce, best, birth: best }, options)
    }
    for (const deadline = Date.now() + options.timeoutMs; ;) {
      try {
        return await this.#inTurn(options, attempt)
      } catch (error) {
        if (!hasCode(error, 'WRITE_DROPPED') || Date.now() > deadline) throw error
      }
    }
  }

  resume(transaction: SignedTransaction, { finality, timeoutMs }: SendOptions): Promise<WriteResult> {
    this.#repairedAt = 0
    return this.#tracker.follow(transaction, [], finality, timeoutMs)
  }

  close(): void {
    this.#tracker.close()
  }

  /** An attempt gives null where it sent nothing and a later one may do better. */
  async #inTurn({ timeoutMs }: SendOptions, attempt: (isRetry: boolean) => Promise<Sent | null>) {
    const turn = this.#lastTurn.then(async () => {
      const deadline = Date.now() + timeoutMs
      for (let count = 0; Date.now() <= deadline; count++) {
        const sent = await attempt(count > 0)
        if (sent) return sent
        await sleep(Math.random() * 2 * PAUSE_MS)
      }
      throw new UserError(
        'ACCOUNT_BUSY',
        `Other transactions of this account, or a full pool, stood in the way for ${timeoutMs / 1000} s. Nothing was sent.`,
      )
    })
    this.#lastTurn = turn.catch(() => {})
    return (await turn).landed
  }

  async #submit(
    writes: CheckedWrite[],
    { nonce, best, birth }: { nonce: number; best: BlockId; birth: BlockId },
    { finality, timeoutMs, onSigned }: SendOptions,
  ): Promise<Sent | null> {
    const runtime = await this.#view.runtime(best.hash)
    checkSizes(writes, runtime.limits)
    const transaction = runtime.sign(runtime.call(writes), this.#signer, nonce, birth)
    await onSigned?.(transaction)
    const refusal = await this.#offer(transaction)
    if (!refusal) {
      if (this.#tracker.waiting.length === 0) this.#repairedAt = Date.now()
      return { landed: this.#tracker.follow(transaction, writes, finality, timeoutMs) }
    }
    if (isCrowdedOut(refusal) || refusal.rpcCode === POOL.banned) return null
    if (/signature|ancient/i.test(refusal.reason)) {
      // An upgrade or a fork since the heads were read spoils a signature.
      const now = await this.#view.heads()
      if (now.best.hash !== best.hash) return null
    }
    const remedy = /fees/i.test(refusal.reason) ? ' Fund the account.' : ''
    throw new UserError('WRITE_REFUSED', `The node refused the transaction (${refusal.reason}).${remedy}`)
  }

  /** Null where the node took the transaction, or may have. */
  async #offer({ bytes }: SignedTransaction): Promise<NodeRefusal | null> {
    try {
      await this.#view.link.sendOnce('author_submitExtrinsic', bytes)
    } catch (error) {
      if (error instanceof NodeRefusal) return error
      if (!(error instanceof NoAnswer)) throw error
    }
    return null
  }

  async #repairNowAndThen(): Promise<void> {
    if (Date.now() - this.#repairedAt < REPAIR_EVERY_MS) return
    this.#repairedAt = Infinity
    // What fails now is tried again after the next look.
    await this.#repair().catch(() => {})
    this.#repairedAt = Date.now()
  }

  /** Gives the pool what it lacks: the same bytes again, or else an empty remark, so that later nonces can land. */
  async #repair(): Promise<void> {
    for (let mended = -1; this.#tracker.waiting.length > 0;) {
      const waiting = this.#tracker.waiting
      const gap = await this.#poolNonce()
      if (gap <= mended || waiting.every(({ transaction }) => transaction.nonce < gap)) return
      mended = gap
      const missing = waiting.find(({ transaction }) => transaction.nonce === gap)
      if (missing && missing.resends < MAX_RESENDS) {
        const refusal = await this.#offer(missing.transaction)
        if (!refusal) missing.resends++
        if (!refusal || isCrowdedOut(refusal)) continue
        missing.trouble = `The node refused it: ${refusal.reason}.`
        if (refusal.rpcCode < 1000 || refusal.rpcCode > 1999) return
      }
      const heads = await this.#view.heads()
      const runtime = await this.#view.runtime(heads.best.hash)
      await this.#offer(runtime.sign(runtime.call([]), this.#signer, gap, await this.#birth(heads)))
    }
  }

  async #findLoss(writes: CheckedWrite[], earlier: CheckedWrite[], best: BlockId): Promise<UserError | null> {
    const { limits } = await this.#view.runtime(best.hash)
    checkSizes(writes, limits)
    if (!mayLose(writes, limits)) return null
    return findLoss(writes, earlier, { state: await this.#view.state(best), limits, signer: this.account })
  }

  /** The first nonce that neither the best block nor the pool's ready transactions have used. */
  async #poolNonce(): Promise<number> {
    return Number(await this.#view.link.read('system_accountNextIndex', this.#signer.address))
  }

  async #birth({ best, finalized }: Heads): Promise<BlockId> {
    return best.height - finalized.height > MAX_BIRTH_LAG ? this.#view.blockAt(best.height - MAX_BIRTH_LAG) : finalized
  }
}

/** Nothing is wrong with the transaction: its nonce is taken, or the pool is full. */
function isCrowdedOut({ rpcCode, reason }: NodeRefusal): boolean {
  return (
    [POOL.known, POOL.outbid, POOL.full].includes(rpcCode) ||
    (rpcCode === POOL.invalid && /outdated|stale/i.test(reason))
  )
}
