import type { Hex } from '../../../chain/chain'
import { UserError } from '../../../errors'
import type { Database } from '../../../store/sql'
import { blockAtHeight, type BlockRef, type Head } from '../../../heads/blocks'
import { notReady, readChainFacts, type ChainFacts } from '../../../heads/chain-facts'
import { Channel, type ChannelOptions } from './channel'
import { decodeCursor, WHOLE_BLOCK, type Cursor } from '../../../heads/cursor'
import type { Filter } from './filter'
import { HeadWatch } from '../../../heads/head-watch'
import { noticeOf } from './message'
import { tipOf, type Finality } from './stretch'
import { Subscriber } from './subscriber'

export interface FeedRequest {
  filter: Filter
  finality: Finality
  /** Beats `snapshot` and `fromHeight`, so that a client can resume by adding it to the same request. */
  after?: string | null
  fromHeight?: number | null
  snapshot?: boolean
}

/** One server's view of the index as it moves. */
export class Feed {
  readonly heads: HeadWatch
  private readonly channels = new Map<Finality, Channel>()
  private knownFacts: ChainFacts | null = null

  constructor(
    private readonly database: Database,
    private readonly heardAt?: ChannelOptions['heardAt'],
  ) {
    this.heads = new HeadWatch(database)
  }

  /** Throws `NOT_READY` until a block is indexed. */
  async facts(): Promise<ChainFacts> {
    this.knownFacts ??= await readChainFacts(this.database)
    // `reindex` may have emptied the index since.
    if (!this.knownFacts || !(this.heads.head ?? (await this.heads.fresh()))) throw notReady()
    return this.knownFacts
  }

  /** Waits until the head passes a test, and gives null if the time is up or the signal aborts first. */
  async headWhen(
    test: (head: Head) => boolean | Promise<boolean>,
    signal?: AbortSignal,
    waitMs = Infinity,
  ): Promise<Head | null> {
    const deadline = performance.now() + waitMs
    for (let head = await this.heads.fresh(); ; head = this.heads.head) {
      if (head && (await test(head))) return head
      const timeLeft = deadline - performance.now()
      if (timeLeft <= 0 || signal?.aborted) return null
      await this.heads.changed(head, signal, timeLeft === Infinity ? undefined : timeLeft)
    }
  }

  /** Each new tip. A reader that falls behind skips to the latest. */
  async *tips(finality: Finality, signal: AbortSignal): AsyncGenerator<BlockRef> {
    let last: Hex | undefined
    for (let head = await this.heads.fresh(); !signal.aborted; head = this.heads.head) {
      const tip = head && tipOf(head, finality)
      if (tip && tip.hash !== last) {
        last = tip.hash
        yield tip
      }
      await this.heads.changed(head, signal)
    }
  }

  /** The caller closes the subscriber. */
  async subscribe(request: FeedRequest, signal?: AbortSignal): Promise<Subscriber> {
    const { filter, finality, after, fromHeight, snapshot } = request
    const { genesisHash } = await this.facts()
    const channel = this.channel(finality, genesisHash)
    const common = { database: this.database, heads: this.heads, channel, genesisHash, filter, finality }

    if (after != null) {
      return new Subscriber({
        ...common,
        start: decodeCursor(genesisHash, after, 'feed', 'snapshot'),
        isResuming: true,
      })
    }
    if (snapshot && fromHeight != null) throw new UserError('BAD_INPUT', 'Give `snapshot` or `fromHeight`, not both.')
    if (snapshot) return new Subscriber({ ...common, start: await this.snapshotStart(), isResuming: false })
    if (fromHeight != null) {
      return new Subscriber({
        ...common,
        start: await this.historyStart(fromHeight, finality, signal),
        isResuming: false,
      })
    }

    await channel.step()
    const { head, position } = channel
    if (!head || !position) throw notReady()
    const stamp = { genesisHash, finalizedHeight: head.finalized.height }
    const opening = noticeOf(stamp, 'CHANGES', tipOf(head, finality), position)
    return new Subscriber({ ...common, start: { ...position, toldFinalized: 0 }, isResuming: false, opening })
  }

  close(): void {
    this.heads.close()
    for (const channel of this.channels.values()) channel.close()
  }

  private channel(finality: Finality, genesisHash: Hex): Channel {
    const { database, heardAt } = this
    if (!this.channels.has(finality))
      this.channels.set(finality, new Channel({ database, finality, genesisHash, heardAt }))
    return this.channels.get(finality)!
  }

  private async snapshotStart(): Promise<Cursor> {
    const head = await this.heads.fresh()
    if (!head) throw notReady()
    const { height, hash, changeCount } = head.finalized
    return { kind: 'snapshot', height, hash, place: 0, included: changeCount, toldFinalized: height }
  }

  /** A height that has not come yet is waited for. */
  private async historyStart(fromHeight: number, finality: Finality, signal?: AbortSignal): Promise<Cursor> {
    if (fromHeight < 0) throw new UserError('BAD_HEIGHT', `\`fromHeight\` is ${fromHeight}, and heights start at 0.`)
    const head = await this.headWhen((now) => tipOf(now, finality).height >= fromHeight - 1, signal)
    const isFromFirst = head !== null && fromHeight <= head.firstHeight
    const block = head && (await blockAtHeight(this.database, isFromFirst ? head.firstHeight : fromHeight - 1))
    if (!block) throw notReady()
    const { height, hash } = block
    return { kind: 'feed', height, hash, place: isFromFirst ? 0 : WHOLE_BLOCK, toldFinalized: head.finalized.height }
  }
}
