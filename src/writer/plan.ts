import type { Hex } from '../chain/chain'
import { encodeWrites } from './encoding'
import { foreseeFailure, type ForeseenFailure, isAboutPermission } from './foresight'
import { changesManifest } from './game-manifests'
import { findLoss } from './quirks'
import { ChainState, type Read } from './state'
import type { StoredRecords } from './stored-records'
import { answerUnwritten, type Decision, type WaitingUpdate, type WaitingWrite } from './update'
import { type AnyWrite, type CheckedWrite, commute, type GivenWrite, isSameEntry, isSameRecord } from './write'

/** What updates may put into a transaction that they share. One that needs more has its own. */
export const MAX_SHARED = { updates: 100, writes: 1000, bytes: 2 ** 20 }
/** How long updates that have decided wait for the next to do so. */
const PATIENCE_MS = 2000

/** One transaction's worth of updates, each decided on the writes of those before it. */
export class Plan {
  /** Those with writes, in order. */
  readonly writing: Decision[] = []
  /** Those that threw or gave no writes on seeing the others', so that their answers stand or fall with those. */
  readonly idle: Decision[] = []
  readonly writes: CheckedWrite[] = []
  /** By place in `writes`. */
  readonly #authors: WaitingUpdate[] = []
  /** The failures of updates that are left for a later transaction, so that this one succeeds. */
  readonly #setAside: ForeseenFailure[] = []
  #bytes = 0

  constructor(
    private readonly stored: StoredRecords,
    private readonly signer: Hex,
  ) {}

  /** The pallet's error that each of `writing` is expected to meet. */
  get foreseenError(): string | undefined {
    return this.writing[0]?.failure?.name
  }

  /** Takes updates from the front of the queue, until one must wait. `line` holds the plain writes that are not sent. */
  async fill(queue: WaitingUpdate[], line: WaitingWrite[]): Promise<void> {
    for (const { onlyEntry } of queue.slice(0, MAX_SHARED.updates))
      if (onlyEntry) this.stored.entries(onlyEntry).catch(() => {})
    for (const update of queue) {
      const company = [update, ...this.writing.map((decision) => decision.update)]
      if (company.some(({ maxCompany }) => maxCompany < company.length)) return
      const ahead = line.flatMap(({ order, given }) => (order < update.order ? given : []))
      const run = this.#decide(update, ahead, queue.length > 1)
      const decision = await (this.writing.length > 0 ? unlessSlow(run) : run)
      if (!decision) return void (update.lateRun = run)
      if (decision.writes.length > 0) {
        if (!this.#admit(decision)) return
      } else if (decision.isDependent) this.idle.push(decision)
      else answerUnwritten(decision)
    }
  }

  /** Null where it must come after the plain writes that are `ahead` of it. */
  async #decide(update: WaitingUpdate, ahead: GivenWrite[], hasCompany: boolean): Promise<Decision | null> {
    const { runtime, manifests } = this.stored
    const reads: Read[] = []
    const state = new ChainState(this.stored, this.writes, reads)
    const pending = [...this.writes]
    await update.lateRun
    if (ahead.some((write) => !('key' in write))) return null
    try {
      const writes = await encodeWrites(await update.decide(state), state, manifests)
      const loss = await findLoss(writes, [], { state, limits: runtime.limits, signer: this.signer })
      if (loss) throw loss
      if (ahead.length > 0 && (touches(ahead, reads) || !commute(ahead, writes) || writes.some(changesManifest)))
        return null
      const bytes = writes.length > 0 ? runtime.call(writes).encodedLength : 0
      const failure = hasCompany ? await foreseeFailure(writes, state, this.signer) : null
      return { update, writes, bytes, failure, isDependent: touches(pending, reads) }
    } catch (error) {
      if (touches(ahead, reads)) return null
      return { update, writes: [], bytes: 0, failure: null, thrown: { error }, isDependent: touches(pending, reads) }
    }
  }

  /** Gives whether later updates may still join. */
  #admit(decision: Decision): boolean {
    const { update, writes, bytes, failure } = decision
    // Later decisions would not see a change of permissions.
    const isSolitary = writes.some((write) => !('key' in write))
    const isFirst = this.writing.length === 0
    if (!isFirst) {
      // What was called later must not cure the failure of one that is set aside.
      const curable = this.#setAside.filter((aside) => !isAboutPermission(aside)).map(({ write }) => write)
      if (isSolitary || !commute(curable, writes)) return false
      if (this.foreseenError && !this.#failsAlike(failure, decision.isDependent)) return false
      if (!this.foreseenError && failure) return this.#setAside.push(failure) < MAX_SHARED.updates
    }
    const replaced = this.#replacedBy(decision)
    if (replaced >= 0) this.writes[replaced] = writes[0]
    else if (!isFirst && !this.#hasRoom(writes.length, bytes)) return false
    else {
      for (const write of writes) this.#authors[this.writes.push(write) - 1] = update
      this.#bytes += bytes
    }
    this.writing.push(decision)
    return !isSolitary
  }

  /** Those that are bound to fail alike do so together, unless it may be for having seen each other's writes. */
  #failsAlike(failure: ForeseenFailure | null, isDependent: boolean): boolean {
    return failure !== null && failure.name === this.foreseenError && (!isDependent || isAboutPermission(failure))
  }

  #hasRoom(writes: number, bytes: number): boolean {
    const { canBatch, maxCallSize } = this.stored.runtime.limits
    const maxBytes = Math.min(MAX_SHARED.bytes, maxCallSize / 2)
    return canBatch && this.writes.length + writes <= MAX_SHARED.writes && this.#bytes + bytes <= maxBytes
  }

  /**
   * Steps of one number become one write, which is cheaper and needs no batch. Those that are stored apart, as
   * reactions are, stay a change each where the chain allows. Gives the place of the earlier step, or -1.
   */
  #replacedBy({ update: { onlyEntry, options } }: Decision): number {
    if (!onlyEntry) return -1
    const place = this.writes.findLastIndex((earlier) => isSameEntry(earlier, onlyEntry))
    if (place < 0 || !this.#authors[place].onlyEntry) return -1
    const isAlike = this.#authors[place].options.onSigned === options.onSigned
    return isAlike || !this.stored.runtime.limits.canBatch ? place : -1
  }
}

function touches(writes: AnyWrite[], reads: Read[]): boolean {
  return writes.some(
    (write) =>
      'key' in write && reads.some((read) => isSameRecord(write, read) && (read.key?.equals(write.key) ?? true)),
  )
}

function unlessSlow<Result>(run: Promise<Result>): Promise<Result | null> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, PATIENCE_MS, null)
    run.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
