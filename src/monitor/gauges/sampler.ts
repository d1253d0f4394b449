import type { Runtime } from '@subsquid/substrate-runtime'
import type { ChainIdentity, Heads, Hex } from '../../chain/chain'
import { BadReply, NodeRefusal, StateUnavailable } from '../../chain/errors'
import { sameHeads } from '../../chain/same-heads'
import { Wakeup } from '../../async/wakeup'
import { addressFormatOf } from '../../decode/address-format'
import { createRuntime } from '../../decode/runtimes'
import { ChainState } from '../../decode/state'
import type { TypesBundle } from '../../decode/types-bundle'
import { messageOf, UserError } from '../../errors'
import { log } from '../../log'
import type { IndexAddresses } from '../index-addresses'
import { RuntimeCache } from '../runtime-cache'
import type { WatchedNode } from '../watched-node'
import { post, type Reading } from './board'
import { CHAIN_GAUGES, type Head } from './chain-gauges'
import { gatheredReads } from './gathered-reads'

/** A new block goes to subscribers first. This also caps the samples a second on a fast chain. */
const DELAY = 100
const RETRY = 2000

/** Reads a node's gauges after each of its blocks, so that a scrape never waits. */
export class Sampler {
  private readonly runtimes: RuntimeCache<Runtime>
  private readonly changed = new Wakeup()
  private readonly closed = new Wakeup()
  private readonly warned = new Set<string>()
  private readonly versions = new WeakMap<object, string>()
  private reading: Reading = {}
  private isClosed = false

  constructor(
    private readonly node: WatchedNode,
    types: TypesBundle | undefined,
    private readonly indexAddresses: IndexAddresses,
  ) {
    this.runtimes = new RuntimeCache(node, (version, metadata) => createRuntime(version, metadata, types))
    node.onChange = () => {
      if (!node.live) this.post()
      this.changed.wake()
    }
    this.post()
    void this.run()
  }

  close(): void {
    this.isClosed = true
    this.changed.wake()
    this.closed.wake()
    post(this.node, undefined)
  }

  private async run(): Promise<void> {
    let sampled: { live: object; heads: Heads; stored: Reading } | undefined
    while (!this.isClosed) {
      const { live } = this.node
      if (!live || (live === sampled?.live && sameHeads(live.heads, sampled.heads))) {
        await this.changed.wait()
        continue
      }
      if (sampled) await this.closed.wait(DELAY)
      const { heads, identity } = live
      const isSameBlock = live === sampled?.live && heads.best.hash === sampled.heads.best.hash
      const [version, stored] = await Promise.all([
        this.versionOf(live),
        isSameBlock ? sampled!.stored : this.readStorage(identity, heads.best.hash),
      ])
      this.reading = {
        info: [[1, { version, chain: identity.name }]],
        best_block: [[heads.best.height]],
        finalized_block: [[heads.finalized.height]],
        ...(stored ?? sampled?.stored),
      }
      this.post()
      if (stored) sampled = { live, heads, stored }
      else if (!this.isClosed) await this.changed.wait(RETRY)
    }
  }

  private post(): void {
    if (!this.isClosed) post(this.node, { ...this.reading, up: [[this.node.live ? 1 : 0]] })
  }

  private async versionOf(live: object): Promise<string> {
    const version =
      this.versions.get(live) ?? (await this.node.request<string>('system_version').catch(() => 'unknown'))
    this.versions.set(live, version)
    return version
  }

  /** Undefined where the node failed, and another try may do better. */
  private async readStorage({ properties }: ChainIdentity, at: Hex): Promise<Reading | undefined> {
    const reading: Reading = {}
    let hasFailed = false
    const fail = (what: string, error: unknown) => {
      const code = error instanceof UserError ? error.code : undefined
      const isPassing =
        [NodeRefusal, BadReply, StateUnavailable].some((kind) => error instanceof kind) || code === 'NODE_UNAVAILABLE'
      hasFailed ||= isPassing
      if (code === 'NODE_UNAVAILABLE' || code === 'NOT_RECORDED' || this.isClosed || this.warned.has(what)) return
      this.warned.add(what)
      log.warn(`Cannot read ${what} from ${this.node.label}: ${messageOf(error)}`)
    }
    try {
      const runtime = await this.runtimes.at(at)
      const head: Head = {
        state: new ChainState(gatheredReads(this.node, at), runtime, at),
        addresses: (await this.indexAddresses()) ?? addressFormatOf(runtime, properties),
        decimals: Number([properties.tokenDecimals].flat()[0] ?? 0),
      }
      const reads = Object.entries(CHAIN_GAUGES).map(async ([key, { read }]) => {
        const value = await read?.(head).catch((error: unknown) => fail(`chain_${key}`, error))
        if (value !== undefined) reading[key] = typeof value === 'number' ? [[value]] : value
      })
      await Promise.all(reads)
    } catch (error) {
      fail('the gauges', error)
    }
    return hasFailed ? undefined : reading
  }
}
