import type { Hex } from '../chain/chain'
import type { Block } from './archive'
import { RpcError } from './rpc-error'
import { MAX_TRANSACTION_BYTES, type Transaction } from './transaction'

const MAX_POOL = { count: 8192, bytes: 64 << 20 }
/** Keeps a block's making to about a second. */
const MAX_PER_BLOCK = 256
/** How long a future nonce waits for the ones before it. */
const MAX_WAIT_MS = 10 * 60_000

/** What `author_submitAndWatchExtrinsic` reports. */
export type Status =
  | 'future'
  | 'ready'
  | 'dropped'
  | 'invalid'
  | { inBlock: Hex }
  | { retracted: Hex }
  | { finalized: Hex }
  | { usurped: Hex }

export interface Entry extends Transaction {
  /** `new` until it is known to be good. Its sender has no answer yet, and its signature may be false. */
  stage: 'new' | 'future' | 'ready'
  since: number
  accept(): void
  reject(error: RpcError): void
  report(status: Status): void
}

export const areRivals = (a: Entry, b: Entry) => a !== b && a.sender === b.sender && a.nonce === b.nonce

/**
 * Transactions from their arrival to their finality. Trying one in a block is also its validation, which halves the
 * runtime's work. Unless it passed the precheck, its sender has an answer only after that try.
 */
export class Pool {
  /** In the order of arrival. */
  private readonly waiting = new Map<Hex, Entry>()
  private waitingBytes = 0
  private readonly included = new Map<Block, Entry[]>()

  /** `chainNonce` reads the best block. */
  constructor(private readonly chainNonce: (account: Hex) => number) {}

  get pending(): Transaction[] {
    return [...this.waiting.values()]
  }

  /** Resolves once the transaction is known to be good, which with `isReady` is at once. */
  submit(transaction: Transaction, isReady: boolean, report: (status: Status) => void): Promise<void> {
    return new Promise((accept, reject) => {
      if (this.waiting.has(transaction.hash)) throw new RpcError(1013, 'Transaction Already Imported', transaction.hash)
      if (this.waiting.size >= MAX_POOL.count || this.waitingBytes + transaction.bytes.length > MAX_POOL.bytes) {
        throw new RpcError(1016, 'Immediately Dropped', 'The transaction pool is full')
      }
      const entry: Entry = { ...transaction, stage: 'new', since: Date.now(), accept, reject, report }
      this.add(entry)
      if (isReady) this.advance(entry, 'ready')
    })
  }

  /** The first nonce that neither the chain nor an unbroken run of waiting transactions has taken. */
  nextNonce(account: Hex): number {
    const taken = new Set(this.pending.filter(({ sender }) => sender === account).map(({ nonce }) => nonce))
    let nonce = this.chainNonce(account)
    while (taken.has(nonce)) nonce++
    return nonce
  }

  /** What to try in the next block: in the order of arrival, but each sender's by nonce, and then by tip. */
  candidates(): Entry[] {
    const queues = new Map<Hex, Entry[]>()
    for (const entry of this.waiting.values()) {
      if (!queues.get(entry.sender)?.push(entry)) queues.set(entry.sender, [entry])
    }
    for (const [sender, entries] of queues) queues.set(sender, this.due(sender, entries))

    const chosen: Entry[] = []
    let bytes = 0
    for (const { sender } of this.waiting.values()) {
      const entry = queues.get(sender)!.shift()
      if (!entry) continue
      if (chosen.length === MAX_PER_BLOCK || (bytes += entry.bytes.length) > MAX_TRANSACTION_BYTES) break
      chosen.push(entry)
    }
    return chosen
  }

  /** For transactions that are good, and wait for their block. */
  approve(entries: Entry[]): void {
    for (const entry of entries) this.advance(entry, 'ready')
  }

  include(block: Block, entries: Entry[]): void {
    this.included.set(block, entries)
    for (const entry of entries) {
      this.remove(entry)
      this.advance(entry, 'ready')
      entry.report({ inBlock: block.hash })
    }
  }

  /** For a transaction that is good but for its nonce being ahead. Of two with one nonce, the higher tip stays. */
  postpone(entry: Entry): void {
    const rival = [...this.waiting.values()].find((other) => other.stage !== 'new' && areRivals(other, entry))
    if (rival && rival.tip >= entry.tip) return this.outbid(entry, rival)
    if (rival) this.outbid(rival, entry)
    this.advance(entry, 'future')
  }

  outbid(loser: Entry, winner: Entry): void {
    this.remove(loser)
    if (loser.stage !== 'new') loser.report({ usurped: winner.hash })
    else loser.reject(new RpcError(1014, 'Priority is too low', 'Another transaction in the pool has this nonce'))
  }

  refuse(entry: Entry, error: RpcError): void {
    this.remove(entry)
    if (entry.stage === 'new') entry.reject(error)
    else entry.report('invalid')
  }

  finalize(height: number): void {
    for (const [block, entries] of this.included) {
      if (block.height > height) break
      this.included.delete(block)
      for (const entry of entries) entry.report({ finalized: block.hash })
    }
  }

  /** The transactions of an orphaned block either wait for another, or are dropped. */
  retract(block: Block, resubmit: boolean): void {
    for (const entry of this.included.get(block) ?? []) {
      entry.report({ retracted: block.hash })
      if (resubmit && !this.waiting.has(entry.hash)) this.add({ ...entry, since: Date.now() })
      else entry.report('dropped')
    }
    this.included.delete(block)
  }

  dropExpired(): void {
    for (const entry of this.waiting.values()) {
      if (entry.stage === 'new' || Date.now() - entry.since < MAX_WAIT_MS) continue
      this.remove(entry)
      entry.report('dropped')
    }
  }

  /** Leaves out those that are known to wait behind a gap. */
  private due(sender: Hex, entries: Entry[]): Entry[] {
    let next = this.chainNonce(sender)
    return entries
      .sort((a, b) => a.nonce - b.nonce || Number(b.tip - a.tip))
      .filter(({ nonce, stage }) => {
        if (nonce === next) next++
        return nonce < next || stage === 'new'
      })
  }

  private advance(entry: Entry, stage: 'future' | 'ready'): void {
    if (entry.stage === stage) return
    entry.stage = stage
    entry.accept()
    entry.report(stage)
  }

  private add(entry: Entry): void {
    this.waiting.set(entry.hash, entry)
    this.waitingBytes += entry.bytes.length
  }

  private remove(entry: Entry): void {
    if (this.waiting.delete(entry.hash)) this.waitingBytes -= entry.bytes.length
  }
}
