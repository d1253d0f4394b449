import { setTimeout as sleep } from 'node:timers/promises'
import { ENDED } from '../../../async/ended'
import { inSpareTime } from '../../../async/spare-time'
import { Wakeup } from '../../../async/wakeup'
import type { Hex } from '../../../chain/chain'
import { isTransientDatabaseError } from '../../../store/errors'
import type { Reader } from '../../../store/sql'
import { tipOf, type Finality, type Head } from '../../../heads/blocks'
import type { CatchUp } from './catch-up'
import type { Channel, Listener } from './channel'
import { AHEAD_WAIT_MS, cursorAhead, encodeCursor, type Cursor, type Position } from '../../../heads/cursor'
import type { Filter } from './filter'
import type { HeadWatch } from '../../../heads/head-watch'
import { noticeOf, type FeedMessage } from './message'

const RETRY_MS = 500

export interface SubscriberOptions {
  catchUp: CatchUp
  channel: Channel
  reader: Reader
  heads: HeadWatch
  genesisHash: Hex
  filter: Filter
  finality: Finality
  wantsMeaning: boolean
  start: Cursor
  /** `start` came from the client, so this server may not know its block. */
  isResuming: boolean
  /** Goes out first. */
  opening?: FeedMessage
}

/**
 * One client's place in the feed. While it keeps up, it listens to the channel. Otherwise it reads from the database
 * at its own pace. Either way it holds no more than one page of messages.
 */
export class Subscriber implements Listener {
  readonly filter: Filter
  readonly wantsMeaning: boolean
  /** How far the messages go that have been made for it. Out of date while it listens. */
  private position: Position
  private waiting?: FeedMessage[]
  private readonly wakeup = new Wakeup()
  private isListening = false
  private isLocated: boolean
  private isCaughtUp = false
  private isMorePromised = false
  private toldFinalized: number
  /** The heights of the changes that the client holds and has not heard to be final, in order. */
  private unsettled: number[] = []
  private closing?: AbortController
  private isClosed = false

  constructor(private readonly options: SubscriberOptions) {
    this.filter = options.filter
    this.wantsMeaning = options.wantsMeaning
    this.position = options.start
    this.toldFinalized = options.start.toldFinalized
    this.isLocated = !options.isResuming
    if (options.opening) {
      this.waiting = [options.opening]
      this.join()
    }
  }

  /** For resuming after all the messages taken so far. */
  get cursor(): string {
    const { genesisHash, channel } = this.options
    const position = this.isListening && !this.waiting ? channel.position! : this.position
    return encodeCursor(genesisHash, position, this.toldFinalized)
  }

  get isCatchingUp(): boolean {
    return !this.isListening
  }

  /** The next messages. None once it is closed, or once it is caught up and `waitMs` have passed. */
  async take(waitMs = Infinity): Promise<FeedMessage[]> {
    const deadline = performance.now() + waitMs
    const aheadDeadline = performance.now() + AHEAD_WAIT_MS
    while (!this.isClosed) {
      if (this.waiting) return this.handOver()
      if (this.isCaughtUp && performance.now() >= deadline) break
      if (this.isListening) await this.woken(deadline)
      else await this.catchUp(deadline, this.isLocated ? deadline : aheadDeadline)
    }
    return []
  }

  close(): void {
    this.isClosed = true
    this.options.channel.leave(this)
    this.closing?.abort(ENDED)
    this.wakeup.wake()
  }

  offer(messages: FeedMessage[]): boolean {
    if (this.waiting) return false
    this.waiting = messages
    this.wakeup.wake()
    return true
  }

  leftAt(position: Position): void {
    this.position = position
    this.isListening = this.isCaughtUp = false
    this.wakeup.wake()
  }

  holdsUnsettled(finalizedHeight: number): boolean {
    return this.unsettled[0] <= finalizedHeight
  }

  /** Most subscribers only ever listen, and need none. */
  private get closed(): AbortSignal {
    return (this.closing ??= new AbortController()).signal
  }

  private join(): boolean {
    return (this.isListening = this.options.channel.join(this, this.position))
  }

  private handOver(): FeedMessage[] {
    const messages = this.waiting!
    this.waiting = undefined
    for (const { kind, block, changes, finalizedHeight, more } of messages) {
      const { unsettled } = this
      if (kind === 'RETRACTED') while (unsettled.at(-1)! > block.height) unsettled.pop()
      else if (changes.length > 0 && unsettled.at(-1) !== block.height) unsettled.push(block.height)
      while (unsettled[0] <= finalizedHeight) unsettled.shift()
      this.toldFinalized = finalizedHeight
      this.isMorePromised = more
    }
    return messages
  }

  private async woken(deadline: number): Promise<void> {
    await this.wakeup.wait(deadline - performance.now())
    if (this.isListening && performance.now() >= deadline) this.isCaughtUp = true
  }

  private async catchUp(deadline: number, aheadDeadline: number): Promise<void> {
    const { channel, heads } = this.options
    try {
      if (this.isCaughtUp) {
        if (this.join()) return
        await channel.step()
        if (this.isClosed || this.join()) return
      }
      const seen = heads.head
      if (await this.readOn()) return
      const timeLeft = aheadDeadline - performance.now()
      if (timeLeft <= 0) throw cursorAhead(this.position)
      if (!this.isClosed) await heads.changed(seen, this.closed, Math.min(timeLeft, AHEAD_WAIT_MS))
    } catch (error) {
      if (this.isClosed) return
      if (!isTransientDatabaseError(error) || performance.now() >= deadline) throw error
      await sleep(RETRY_MS)
    }
  }

  /** False where this index does not have the position's block yet. */
  private async readOn(): Promise<boolean> {
    const { catchUp, reader, filter, finality, genesisHash, wantsMeaning } = this.options
    const from = this.position
    const unsettledAbove = !this.isLocated && from.height > this.toldFinalized ? this.toldFinalized : undefined
    const way = { genesisHash, from, filter, finality, wantsMeaning, unsettledAbove }
    const read = await catchUp.read(way, { ...reader, signal: this.closed })
    // Thousands may have waited for this one read.
    await inSpareTime()
    // The cursor must not pass messages that nobody will take.
    if (this.isClosed) return true
    if (!read) return false
    if (read.unsettled) this.unsettled = [...read.unsettled]

    const stamp = { genesisHash, finalizedHeight: read.head.finalized.height }
    const owed = read.messages.length === 0 && read.isCaughtUp && this.noticeOwed(read.head)
    const messages = owed ? [noticeOf(stamp, owed, tipOf(read.head, finality), read.end)] : read.messages

    if (messages.length > 0) this.waiting = messages
    else if (read.isCaughtUp) this.toldFinalized = stamp.finalizedHeight
    this.position = read.end
    this.isCaughtUp = read.isCaughtUp
    this.isLocated = true
    return true
  }

  private noticeOwed(head: Head): FeedMessage['kind'] | undefined {
    // The last message said that more would follow, and a fork or the filter has left nothing.
    if (this.isMorePromised) return 'CHANGES'
    return this.holdsUnsettled(head.finalized.height) ? 'FINALIZED' : undefined
  }
}
