import { setTimeout as sleep } from 'node:timers/promises'
import type { BlockId } from '../chain/chain'
import { NodeRefusal } from '../chain/errors'
import { UserError } from '../errors'
import type { ChainView } from './chain-view'
import { hasCode } from './errors'
import { GapFiller } from './gap-filler'
import { type Pool, refused } from './pool'
import { checkSizes, findLoss, mayLose } from './quirks'
import type { ChainState } from './state'
import { Tracker } from './tracker'
import type { Finality, SignedTransaction, WriteResult } from './transaction'
import { type CheckedWrite, commute } from './write'

const MAX_BURST = 100
const MAX_BURST_HEX = 2 ** 21
/** After a sign of another process on the account, transactions go one by one for this long. */
const CAUTION_MS = 30_000

export interface SendOptions {
  finality: Finality
  timeoutMs: number
  onSigned?: (transaction: SignedTransaction) => Promise<void> | void
}

interface Request {
  writes: CheckedWrite[]
  options: SendOptions
  /** Set when its turn comes. */
  deadline?: number
  resolve(landed: Promise<WriteResult>): void
  reject(error: unknown): void
}

/** Gives one account's transactions their nonces, in the order of the calls. */
export class Sender {
  readonly #tracker: Tracker
  readonly #gaps: GapFiller
  #lastTurn: Promise<unknown> = Promise.resolve()
  /** The plain writes that share the last turn. */
  #line: Request[] | undefined
  #cautiousUntil = 0

  constructor(
    private readonly view: ChainView,
    private readonly pool: Pool,
  ) {
    this.#gaps = new GapFiller(view, pool)
    this.#tracker = new Tracker(view, pool.account, () => void this.#gaps.lookNowAndThen(() => this.#tracker.waiting))
  }

  send(writes: CheckedWrite[], options: SendOptions): Promise<WriteResult> {
    return new Promise((resolve, reject) => {
      if (!this.#line) {
        const line = (this.#line = [])
        void this.#inTurn(() => this.#drain(line))
      }
      this.#line.push({ writes, options, resolve, reject })
    })
  }

  /**
   * Compare-and-set, with the account's nonce as the version. The transaction is born in the block that was read and
   * takes the nonce stored there, so it is valid only on that block's chain, and only as the account's very next one.
   */
  async update(decide: (state: ChainState) => Promise<CheckedWrite[]>, options: SendOptions) {
    let deadline: number | undefined
    for (;;) {
      this.#line = undefined
      const { landed } = await this.#inTurn(async () => {
        for (deadline ??= Date.now() + options.timeoutMs; Date.now() <= deadline; await pause()) {
          const sent = await this.#tryUpdate(decide, options)
          if (sent) return sent
        }
        throw accountBusy(options)
      })
      try {
        return await landed
      } catch (error) {
        if (!hasCode(error, 'WRITE_DROPPED') || Date.now() > deadline!) throw error
      }
    }
  }

  resume(transaction: SignedTransaction, options: SendOptions): Promise<WriteResult> {
    if (transaction.account === this.pool.account) this.#gaps.hurry()
    else this.pool.offer(transaction).catch(() => {})
    return this.#follow(transaction, [], options)
  }

  close(): void {
    this.#tracker.close()
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const turn = this.#lastTurn.then(work)
    this.#lastTurn = turn.catch(() => {})
    return turn
  }

  /** The first goes alone, to learn whether the nonces are this process's to give. The rest go without waiting. */
  async #drain(line: Request[]): Promise<void> {
    for (let isFirst = true; line.length > 0; isFirst = false) {
      const [{ options }] = line
      try {
        if (Date.now() > (line[0].deadline ??= Date.now() + options.timeoutMs)) throw accountBusy(options)
        const isHeldUp = await this.#sendSome(line, isFirst || Date.now() < this.#cautiousUntil ? 1 : MAX_BURST)
        if (isHeldUp) await pause()
      } catch (error) {
        line.shift()!.reject(error)
      }
    }
    if (this.#line === line) this.#line = undefined
  }

  /** It throws only while the line is untouched, and the error is then the first request's. */
  async #sendSome(line: Request[], most: number): Promise<boolean> {
    // Taken before the heads, so that each earlier write is in this list or in the best block.
    const earlier = this.#tracker.waiting.flatMap(({ writes }) => writes)
    const [heads, poolNonce] = await Promise.all([this.view.heads(), this.pool.nextNonce()])
    const [birth, state] = await Promise.all([this.pool.safeBirth(heads), this.view.state(heads.best)])
    const nonce = this.#tracker.own.reduce((next, { transaction }) => Math.max(next, transaction.nonce + 1), poolNonce)

    const burst: { request: Request; transaction: SignedTransaction }[] = []
    for (let size = 0; line.length > 0 && burst.length < most && size < MAX_BURST_HEX; line.shift()) {
      const [request] = line
      try {
        const loss = await this.#findLoss(request.writes, earlier, state)
        // Whether there is room is sure only once the earlier writes have landed.
        if (loss && earlier.length > 0) break
        if (loss) throw loss
        const transaction = await this.pool.sign(request.writes, nonce + burst.length, heads.best, birth)
        await request.options.onSigned?.(transaction)
        burst.push({ request, transaction })
        earlier.push(...request.writes)
        size += transaction.bytes.length
      } catch (error) {
        request.reject(error)
      }
    }
    const again = await this.#offerAll(burst, heads.best)
    line.unshift(...again)
    return line.length > 0 && (again.length > 0 || burst.length === 0)
  }

  /** Gives the requests to sign anew. */
  async #offerAll(burst: { request: Request; transaction: SignedTransaction }[], best: BlockId): Promise<Request[]> {
    const offers = burst.map(({ transaction }) => this.pool.offerNew(transaction).catch((error: Error) => error))
    const refusals = await Promise.all(offers)
    const again = []
    for (const [place, { request, transaction }] of burst.entries()) {
      const refusal = refusals[place]
      if (!refusal) {
        request.resolve(this.#follow(transaction, request.writes, request.options))
        continue
      }
      this.#gaps.hurry()
      const overtaking = burst.slice(place).filter((_, after) => !refusals[place + after])
      if (!(refusal instanceof NodeRefusal)) request.reject(refusal)
      else if (!(await this.pool.isWorthAnotherTry(refusal, best))) request.reject(refused(refusal))
      else {
        this.#cautiousUntil = Date.now() + CAUTION_MS
        if (overtaking.every((later) => commute(request.writes, later.request.writes))) again.push(request)
        else request.reject(overtaken(refusal))
      }
    }
    return again
  }

  /** Null where nothing was sent and a later try may do better. The promise is wrapped so that the turn can end. */
  async #tryUpdate(decide: (state: ChainState) => Promise<CheckedWrite[]>, options: SendOptions) {
    if (this.#tracker.waiting.length > 0) return null
    const { best } = await this.view.heads()
    const [nonce, poolNonce] = await Promise.all([this.view.nonce(this.pool.account, best.hash), this.pool.nextNonce()])
    if (poolNonce !== nonce) return null
    const state = await this.view.state(best)
    const writes = await decide(state)
    if (writes.length === 0) return { landed: null }
    const loss = await this.#findLoss(writes, [], state)
    if (loss) throw loss
    const transaction = await this.pool.sign(writes, nonce, best, best)
    await options.onSigned?.(transaction)
    const refusal = await this.pool.offerNew(transaction)
    if (!refusal) return { landed: this.#follow(transaction, writes, options) }
    if (await this.pool.isWorthAnotherTry(refusal, best)) return null
    throw refused(refusal)
  }

  #follow(transaction: SignedTransaction, writes: CheckedWrite[], { finality, timeoutMs }: SendOptions) {
    return this.#tracker.follow(transaction, writes, finality, timeoutMs)
  }

  async #findLoss(writes: CheckedWrite[], earlier: CheckedWrite[], state: ChainState): Promise<UserError | null> {
    const { limits } = await this.view.runtime(state.block.hash)
    checkSizes(writes, limits)
    return mayLose(writes, limits) ? findLoss(writes, earlier, { state, limits, signer: this.pool.account }) : null
  }
}

/** Of a random length, so that two processes do not meet again and again. */
const pause = () => sleep(Math.random() * 200)

function accountBusy({ timeoutMs }: SendOptions): UserError {
  const obstacle = 'Other transactions of this account, or a full pool,'
  return new UserError('ACCOUNT_BUSY', `${obstacle} stood in the way for ${timeoutMs / 1000} s. Nothing was written.`)
}

function overtaken({ reason }: NodeRefusal): UserError {
  return new UserError(
    'WRITE_DROPPED',
    `The node turned this write away (${reason}) and took a later one to the same entry, so it was not sent again.`,
  )
}
