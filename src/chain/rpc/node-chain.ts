import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import WebSocket from 'ws'
import type { Chain, Heads, Hex, RawBlock, RuntimeVersion } from '../chain'
import { ChainClosed, NodeRefusal, StateUnavailable } from '../errors'
import { toHeader, toRawBlock, type NodeHeader } from '../node-header'
import { sameHeads } from '../same-heads'
import { EVENTS_KEY } from '../well-known-keys'

/** The chain of one WebSocket node. */
export class NodeChain implements Chain {
  lastHeads: Heads | undefined
  private readonly socket: WebSocket
  private readonly opened: Promise<unknown>
  private readonly pending = new Map<number, { resolve(result: never): void; reject(error: Error): void }>()
  private lastId = 0

  constructor(source: { rpc: string[] }, _genesisHash?: Hex) {
    this.socket = new WebSocket(source.rpc[0])
    this.opened = once(this.socket, 'open')
    this.opened.catch(() => {})
    this.socket.on('message', (bytes) => {
      const { id, result, error } = JSON.parse(String(bytes))
      const call = this.pending.get(id)
      this.pending.delete(id)
      if (!error) call?.resolve(result as never)
      else if (error.code === 4003) call?.reject(new StateUnavailable(error.message))
      else call?.reject(new NodeRefusal(error.code, error.message, 'The node'))
    })
  }

  async request<Result>(method: string, params: unknown[] = []): Promise<Result> {
    await this.opened
    if (this.socket.readyState !== WebSocket.OPEN) throw new ChainClosed()
    this.socket.send(JSON.stringify({ jsonrpc: '2.0', id: ++this.lastId, method, params }))
    return new Promise((resolve, reject) => this.pending.set(this.lastId, { resolve, reject }))
  }

  async identity() {
    const name = await this.request<string>('system_chain')
    const properties = await this.request<Record<string, unknown>>('system_properties')
    return { name, properties, genesisHash: (await this.hashAt(0))! }
  }

  async heads(known?: Heads, signal?: AbortSignal) {
    const id = async (method: string) => {
      const { height, hash } = (await this.header(await this.request(method)))!
      return { height, hash }
    }
    for (; ; await sleep(20, null, { signal })) {
      this.lastHeads = { finalized: await id('chain_getFinalizedHead'), best: await id('chain_getBlockHash') }
      if (!sameHeads(this.lastHeads, known)) return this.lastHeads
    }
  }

  hashAt(height: number) {
    return this.request<Hex | null>('chain_getBlockHash', [height])
  }

  async header(hash: Hex) {
    const header = await this.request<NodeHeader | null>('chain_getHeader', [hash])
    return header && toHeader(hash, header)
  }

  async block(hash: Hex) {
    const body = await this.request<{ block: { header: NodeHeader; extrinsics: Hex[] } } | null>('chain_getBlock', [
      hash,
    ])
    return (
      body && toRawBlock(hash, body.block.header, body.block.extrinsics, (await this.storage([EVENTS_KEY], hash))[0])
    )
  }

  async *finalizedBlocks(from: number, to: number): AsyncIterable<RawBlock[]> {
    for (; from <= to; from += 100) {
      const heights = Array.from({ length: Math.min(100, to - from + 1) }, (_, index) => from + index)
      const hashes = await this.request<Hex[]>('chain_getBlockHash', [heights])
      yield (await Promise.all(hashes.map((hash) => this.block(hash)))) as RawBlock[]
    }
  }

  async oldestState() {
    const { finalized } = await this.heads()
    for (let height = 0; height < finalized.height; height++) {
      if (await this.runtimeVersion((await this.hashAt(height))!).catch(() => false)) return height
    }
    return finalized.height
  }

  runtimeVersion(at: Hex) {
    return this.request<RuntimeVersion>('state_getRuntimeVersion', [at])
  }

  metadata(at: Hex) {
    return this.request<Hex>('state_getMetadata', [at])
  }

  storage(keys: Hex[], at: Hex) {
    return Promise.all(keys.map((key) => this.request<Hex | null>('state_getStorage', [key, at])))
  }

  async *keys(prefix: Hex, at: Hex, after?: Hex): AsyncIterable<Hex[]> {
    for (let page; (page = await this.request<Hex[]>('state_getKeysPaged', [prefix, 1000, after, at])).length > 0;) {
      yield page
      after = page.at(-1)
    }
  }

  async close() {
    this.socket.on('error', () => {}).terminate()
    for (const call of this.pending.values()) call.reject(new ChainClosed())
  }
}
