import type { BlockId, Heads, Hex } from '../chain'
import { BadReply, NodeRefusal } from '../errors'
import { blake2, encodeHeader, hasherOfHeader, loadHashers, type Hasher } from '../hashers'
import { toHeader, type NodeHeader } from '../node-header'
import { sameHeads } from '../same-heads'
import { Wakeup } from '../../async/wakeup'
import type { Connection } from './connection'
import { NodeFault } from './faults'
import { readHashes } from './read-blocks'
import type { RecentHeaders } from './recent-headers'
import { isHeader } from './shapes'
import { warnOfShape } from './warn-of-shape'

/** Nodes drop subscriptions without a word, so even a subscriber asks this often. */
const SAFETY_POLL = 5000
/** A node announces finality just before the head that brought it. Waiting this long makes one piece of news of both. */
const FINALITY_WAIT = 25
const TOPICS = ['NewHeads', 'FinalizedHeads']

export interface WatchOptions {
  headers: RecentHeaders
  /** Milliseconds between polls where there is no subscription. */
  pollInterval: number
  /** Whether the node has a block of this hash. It may as well fetch the block, which is about to be wanted. */
  confirm(connection: Connection, hash: Hex): Promise<boolean>
}

/** Follows one node's heads, by subscription and by polling, and reports only pairs that belong together. */
export class HeadWatcher {
  private heads: Heads | undefined
  private readonly wakeup = new Wakeup()
  /** A node announces headers without their hashes. Guessing one saves a round trip, where a poll has shown how. */
  private hasher: Hasher | undefined
  private subscriptions: unknown[] | undefined
  private announced: { best?: BlockId; finalized?: BlockId } = {}
  private nextPoll = 0

  constructor(
    private readonly connection: Connection,
    private readonly genesisHash: Promise<Hex>,
    private readonly options: WatchOptions,
    private readonly report: (heads: Heads) => void,
  ) {}

  /** Rejects when the connection ends. */
  async run(): Promise<never> {
    const { connection, wakeup } = this
    void connection.ended.then(() => wakeup.wake())
    await loadHashers()
    connection.onNotification = (method, header) => this.hear(method, header)
    await Promise.all([this.subscribe(), this.poll()])
    let polled = performance.now()
    for (;;) {
      if (connection.fault) throw connection.fault
      if (this.announced.finalized && !this.announced.best) await wakeup.wait(FINALITY_WAIT)
      const interval = this.subscriptions && this.heads ? SAFETY_POLL : this.options.pollInterval
      const untilPoll = Math.min(polled + interval, this.nextPoll || Infinity) - performance.now()
      if (this.hasNews()) await this.followNews()
      else if (untilPoll > 0) await wakeup.wait(untilPoll)
      else {
        const before = this.heads
        await this.poll()
        polled = performance.now()
        if (this.subscriptions && !sameHeads(before, this.heads) && !this.hasNews()) await this.subscribe()
      }
    }
  }

  private hasNews(): boolean {
    return Boolean(this.announced.best ?? this.announced.finalized)
  }

  private async subscribe(): Promise<void> {
    const { connection } = this
    if (!connection.address.isSocket) return
    const unlessRefused = (error: unknown) => (error instanceof NodeRefusal ? undefined : Promise.reject(error))
    const ask = (method: string, params?: unknown[]) => connection.call(method, params).catch(unlessRefused)
    await Promise.all(this.subscriptions?.map((id, index) => ask(`chain_unsubscribe${TOPICS[index]}`, [id])) ?? [])
    const ids = await Promise.all(TOPICS.map((topic) => ask(`chain_subscribe${topic}`)))
    this.subscriptions = ids.includes(undefined) ? undefined : ids
  }

  private hear(method: string, header: unknown): void {
    const topic = method === 'chain_newHead' ? 'best' : method === 'chain_finalizedHead' ? 'finalized' : undefined
    if (!topic) return
    if (!isHeader(header)) {
      const { address } = this.connection
      warnOfShape(address, new BadReply(address.label, `the subscription ${method}`, 'a header'), 'Polling instead.')
      this.nextPoll = performance.now()
      return this.wakeup.wake()
    }
    const guess = toHeader((this.hasher ?? blake2)(encodeHeader(header)), header)
    this.options.headers.add(guess)
    this.announced[topic] = { height: guess.height, hash: guess.hash }
    this.wakeup.wake()
  }

  private async followNews(): Promise<void> {
    const { heads: known, announced } = this
    this.announced = {}
    if (!known || !this.hasher) return this.poll()
    const isNewer = announced.finalized && announced.finalized.height > known.finalized.height
    const heads = { best: announced.best ?? known.best, finalized: isNewer ? announced.finalized! : known.finalized }
    if (sameHeads(heads, known)) return
    const isConfirmed = heads.best.hash === known.best.hash || this.options.confirm(this.connection, heads.best.hash)
    const checks = await Promise.all([isConfirmed, this.belongTogether(heads)])
    if (checks.includes(false)) return this.poll()
    this.report((this.heads = heads))
  }

  private async poll(): Promise<void> {
    const { connection } = this
    this.nextPoll = 0
    const asked = connection.batch([['chain_getFinalizedHead'], ['chain_getBlockHash']])
    const [finalizedHash, bestHash] = (await Promise.all(asked)) as Hex[]
    if (finalizedHash === this.heads?.finalized.hash && bestHash === this.heads?.best.hash) return

    const more = connection.batch([
      ['chain_getHeader', [bestHash]],
      ['chain_getHeader', [finalizedHash]],
      ['chain_getBlockHash', [0]],
    ])
    const [bestHeader, finalizedHeader, genesisHash] = await Promise.all(more)
    // Behind an HTTP gateway, another node can take over with no break that we would see.
    if (genesisHash !== (await this.genesisHash)) throw new NodeFault('protocol', 'it has moved to another chain')
    if (isHeader(bestHeader) && isHeader(finalizedHeader)) {
      this.hasher = hasherOfHeader(bestHeader, bestHash)
      const heads = { best: this.note(bestHash, bestHeader), finalized: this.note(finalizedHash, finalizedHeader) }
      if (await this.belongTogether(heads)) return this.report((this.heads = heads))
    }
    // The chain moved between two questions.
    this.nextPoll = performance.now() + FINALITY_WAIT * 4
  }

  private note(hash: Hex, header: NodeHeader): BlockId {
    this.options.headers.add(toHeader(hash, header))
    return { height: Number(header.number), hash }
  }

  private async belongTogether({ best, finalized }: Heads): Promise<boolean> {
    const { headers } = this.options
    if (finalized.hash === this.heads?.finalized.hash && headers.leadsTo(this.heads.best, best)) return true
    const known = headers.leadsTo(finalized, best)
    if (known !== undefined) return known
    const hashes = await readHashes(this.connection, [finalized.height, best.height])
    return hashes[0] === finalized.hash && hashes[1] === best.hash
  }
}
