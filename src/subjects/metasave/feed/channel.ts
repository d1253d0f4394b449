import { Histogram } from 'prom-client'
import type { Hex } from '../../../chain/chain'
import { messageOf, UserError } from '../../../errors'
import { log } from '../../../log'
import { metrics } from '../../../metrics'
import type { Database } from '../../../store/sql'
import { readHead, tipOf, type Finality, type Head } from '../../../heads/blocks'
import { coalesced } from '../../../async/coalesced'
import type { Position } from '../../../heads/cursor'
import { fingerprintOf, type Filter } from './filter'
import { FilterIndex } from './filter-index'
import { messagesOf, noticeOf, type FeedMessage, type Stamp } from './message'
import { endOf, giveSegmentsMeaning, isSamePosition, readStretch, type Segment, type Stretch } from './stretch'

const RETRY_MS = 500
/** How long news of finality waits for a message that would carry it anyway. */
const FINALITY_DELAY_MS = 1500

const pushDelay = new Histogram({
  name: 'metasave_push_delay_seconds',
  help: "From the node's announcement of a head, or from its commit where another process indexes, to the push.",
  buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
  registers: [metrics],
})

/** A subscriber that is level with its channel. */
export interface Listener {
  readonly filter: Filter
  readonly wantsMeaning: boolean
  /** False where it has not taken the last messages yet. It then leaves the channel and reads on by itself. */
  offer(messages: FeedMessage[]): boolean
  /** It has been removed, and has had everything up to `position`. */
  leftAt(position: Position): void
  holdsUnsettled(finalizedHeight: number): boolean
}

/** The listeners that share a filter. */
interface Group {
  fingerprint: string
  filter: Filter
  listeners: Set<Listener>
}

export interface ChannelOptions {
  database: Database
  finality: Finality
  genesisHash: Hex
  /** When this process first heard of a block, on the clock of `performance.now()`. */
  heardAt?(hash: Hex): number | undefined
}

/** Reads new changes once, and hands them to every listener that they concern. */
export class Channel {
  /** Listeners have had everything up to here. Both are undefined while the index is empty. */
  position?: Position
  head?: Head
  /** Takes a step towards the tip, as it is at a moment after this call. */
  readonly step = coalesced(() => this.readOn())
  private readonly groups = new Map<string, Group>()
  private readonly groupOf = new Map<Listener, Group>()
  private readonly wantingMeaning = new Set<Listener>()
  private readonly index = new FilterIndex<Group>()
  /** Groups whose last message said that more would follow. */
  private unfinished = new Set<Group>()
  private readonly stopListening: () => void
  private isClosed = false

  constructor(private readonly options: ChannelOptions) {
    this.stopListening = options.database.onCommit(() => this.stepInBackground())
  }

  /** Succeeds only for a listener that stands exactly where the channel does. */
  join(listener: Listener, at: Position): boolean {
    if (!this.position || !isSamePosition(at, this.position)) return false
    const fingerprint = fingerprintOf(listener.filter)
    let group = this.groups.get(fingerprint)
    if (!group) {
      group = { fingerprint, filter: listener.filter, listeners: new Set() }
      this.groups.set(fingerprint, group)
      this.index.add(group)
    }
    group.listeners.add(listener)
    this.groupOf.set(listener, group)
    if (listener.wantsMeaning) this.wantingMeaning.add(listener)
    // A channel with no listeners ignores commits, and one may have passed since its last step.
    if (this.groupOf.size === 1) this.stepInBackground()
    const finalizedHeight = this.head!.finalized.height
    if (listener.holdsUnsettled(finalizedHeight)) this.announceFinalitySoon(finalizedHeight)
    return true
  }

  leave(listener: Listener): void {
    const group = this.groupOf.get(listener)
    if (!group) return
    this.groupOf.delete(listener)
    this.wantingMeaning.delete(listener)
    group.listeners.delete(listener)
    listener.leftAt(this.position!)
    if (group.listeners.size > 0) return
    this.groups.delete(group.fingerprint)
    this.index.delete(group)
    this.unfinished.delete(group)
  }

  close(): void {
    this.isClosed = true
    this.stopListening()
  }

  private stepInBackground(): void {
    if (this.isClosed || this.groups.size === 0) return
    this.step().catch((error: unknown) => {
      if (this.isClosed) return
      log.warn(`The feed cannot read the index: ${messageOf(error)}. Trying again.`)
      setTimeout(() => this.stepInBackground(), RETRY_MS).unref()
    })
  }

  private async readOn(): Promise<void> {
    const { database, finality, heardAt } = this.options
    const startedAt = performance.now()
    const from = this.groups.size > 0 ? this.position : undefined
    const hasMeaning = this.wantingMeaning.size > 0
    const { head, stretch } = from
      ? await database.unlimited.snapshot(async (sql) => {
          const head = await readHead(sql)
          const stretch = head && (await readStretch(sql, head, from, {}, finality).catch(nullIfExpired))
          if (stretch && hasMeaning) await giveSegmentsMeaning(sql, stretch.segments)
          return { head, stretch }
        })
      : { head: await readHead(database.unlimited), stretch: null }

    if (!stretch) {
      // Listeners that joined during a read without changes must not be jumped over.
      if (!from && this.groups.size > 0) return this.readOn()
      for (const listener of [...this.groupOf.keys()]) this.leave(listener)
      this.head = head ?? undefined
      this.position = head ? endOf(tipOf(head, finality)) : undefined
      return
    }

    // The first listener that wants meaning has joined during the read.
    if (!hasMeaning && this.wantingMeaning.size > 0) return this.readOn()

    const isMoreFinal = head!.finalized.height > this.head!.finalized.height
    this.head = head!
    this.publish(stretch)
    this.position = stretch.end
    if (finality === 'BEST' && stretch.segments.length > 0) {
      pushDelay.observe((performance.now() - (heardAt?.(stretch.end.hash) ?? startedAt)) / 1000)
    }
    if (finality === 'BEST' && isMoreFinal) this.announceFinalitySoon(head!.finalized.height)
    if (!stretch.isCaughtUp) this.stepInBackground()
  }

  private get stamp(): Stamp {
    return { genesisHash: this.options.genesisHash, finalizedHeight: this.head!.finalized.height }
  }

  private publish({ segments, end, isCaughtUp }: Stretch): void {
    const segmentsOf = new Map<Group, Segment[]>()
    for (const segment of segments) {
      for (const [group, changes] of this.index.distribute(segment.changes)) {
        if (!segmentsOf.has(group)) segmentsOf.set(group, [])
        segmentsOf.get(group)!.push({ kind: segment.kind, block: segment.block, changes })
      }
    }
    const { stamp } = this
    // Different filters often match the same changes, such as a world's. Shared messages are rendered once.
    const made = new Map<string, FeedMessage[]>()
    for (const [group, matched] of segmentsOf) {
      if (isCaughtUp) this.unfinished.delete(group)
      else this.unfinished.add(group)
      const contents = matched.map(({ kind, changes }) => kind + changes.map(({ id }) => id).join()).join()
      if (!made.has(contents)) made.set(contents, messagesOf(stamp, matched, isCaughtUp))
      this.deliver(group.listeners, made.get(contents)!)
    }
    if (!isCaughtUp || this.unfinished.size === 0) return
    const closing = [noticeOf(stamp, 'CHANGES', tipOf(this.head!, this.options.finality), end)]
    for (const group of this.unfinished) this.deliver(group.listeners, closing)
    this.unfinished = new Set()
  }

  private deliver(listeners: Iterable<Listener>, messages: FeedMessage[]): void {
    for (const listener of listeners) if (!listener.offer(messages)) this.leave(listener)
  }

  private announceFinalitySoon(finalizedHeight: number): void {
    setTimeout(() => {
      if (this.isClosed || !this.head || !this.position) return
      if (!isSamePosition(this.position, endOf(this.head.best))) return this.announceFinalitySoon(finalizedHeight)
      const uninformed = [...this.groupOf.keys()].filter((listener) => listener.holdsUnsettled(finalizedHeight))
      this.deliver(uninformed, [noticeOf(this.stamp, 'FINALIZED', this.head.best, this.position)])
    }, FINALITY_DELAY_MS).unref()
  }
}

/** The channel's own block is gone only where the index was built anew. Each listener then finds out what that means. */
function nullIfExpired(error: unknown): null {
  if (error instanceof UserError && error.code === 'CURSOR_EXPIRED') return null
  throw error
}
