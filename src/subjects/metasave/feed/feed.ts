import type { Hex } from '../../../chain/chain'
import { UserError } from '../../../errors'
import type { Database, Reader, Sql } from '../../../store/sql'
import { blockAtHeight, tipOf, type Finality } from '../../../heads/blocks'
import { notReady } from '../../../heads/chain-facts'
import { CatchUp } from './catch-up'
import { Channel, type ChannelOptions } from './channel'
import { decodeCursor, WHOLE_BLOCK, type Cursor } from '../../../heads/cursor'
import type { Filter } from './filter'
import { checkChangesBetween } from '../../../heads/gaps'
import type { HeadWatch } from '../../../heads/head-watch'
import { checkKept } from '../../../heads/history'
import { noticeOf } from './message'
import { Subscriber } from './subscriber'

export interface FeedRequest {
  filter: Filter
  finality: Finality
  /** Beats `snapshot` and `fromHeight`, so that a client can resume by adding it to the same request. */
  after?: string | null
  fromHeight?: number | null
  snapshot?: boolean
  /** Each change is to come with its `meaning`. */
  wantsMeaning?: boolean
  /** Whose turns its reads take. */
  reader: Reader
}

/** One server's feed of changes. */
export class Feed {
  private readonly channels = new Map<Finality, Channel>()
  private readonly catchUp: CatchUp

  /** It ends when `heads` is closed. */
  constructor(
    private readonly database: Database,
    private readonly heads: HeadWatch,
    private readonly heardAt?: ChannelOptions['heardAt'],
  ) {
    this.catchUp = new CatchUp(database, heads)
    heads.closed.addEventListener('abort', () => this.channels.forEach((channel) => channel.close()))
  }

  /** The caller closes the subscriber. */
  async subscribe(request: FeedRequest, signal?: AbortSignal): Promise<Subscriber> {
    const { filter, finality, after, fromHeight, snapshot, wantsMeaning = false, reader } = request
    const { genesisHash } = await this.heads.facts()
    const channel = this.channel(finality, genesisHash)
    const { catchUp, heads } = this
    const common = { catchUp, heads, channel, reader, genesisHash, filter, finality, wantsMeaning }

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
        start: await this.historyStart(this.database.for({ ...reader, signal }), fromHeight, finality, signal),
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
  private async historyStart(sql: Sql, fromHeight: number, finality: Finality, signal?: AbortSignal): Promise<Cursor> {
    if (fromHeight < 0) throw new UserError('BAD_HEIGHT', `\`fromHeight\` is ${fromHeight}, and heights start at 0.`)
    const head = await this.heads.when((now) => tipOf(now, finality).height >= fromHeight - 1, signal)
    if (!head) throw notReady()
    checkKept(head, fromHeight)
    checkChangesBetween(head.gaps, fromHeight)
    const first = Math.max(fromHeight, head.firstHeight)
    const hasNoParent = first === head.firstHeight || head.gaps.some(({ toHeight }) => toHeight === first - 1)
    const block = await blockAtHeight(sql, hasNoParent ? first : first - 1)
    if (!block) throw notReady()
    const { height, hash } = block
    return { kind: 'feed', height, hash, place: hasNoParent ? 0 : WHOLE_BLOCK, toldFinalized: head.finalized.height }
  }
}
