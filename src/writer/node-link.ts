import { setTimeout as sleep } from 'node:timers/promises'
import type { HttpProvider, WsProvider } from '@polkadot/api' with { 'resolution-mode': 'import' }
import type { Hex } from '../chain/chain'
import { UserError } from '../errors'
import { writerClosed } from './errors'

const CONNECT_MS = 10_000
const REQUEST_MS = 30_000
/** For how long after a connection is lost requests wait for another. */
const GRACE_MS = 10_000

/** The node answered with a JSON-RPC error. */
export class NodeRefusal extends UserError {
  constructor(
    readonly rpcCode: number,
    readonly reason: string,
  ) {
    super('NODE_REFUSED', `The node refused a request: ${reason}.`)
  }
}

/** A request went out and no answer came, so the node may have acted on it. */
export class NoAnswer extends UserError {
  constructor() {
    super('NODE_UNREACHABLE', 'The node stopped answering.')
  }
}

type Provider = WsProvider | HttpProvider

/**
 * One connection at a time, to the first node that answers. Unlike the indexer's pool it never repeats a submission
 * by itself, since the refusal of a second copy would look like another process's use of the nonce.
 */
export class NodeLink {
  genesisHash: Hex | undefined
  onHead = () => {}
  readonly #urls: string[]
  readonly #headers: Record<string, string>
  #connection: Promise<Provider> | undefined
  #current: Provider | undefined
  #lostAt = -Infinity
  #isClosed = false

  constructor(urls: string[], headers: Record<string, string> = {}) {
    if (urls.length === 0 || !urls.every((url) => /^(ws|http)s?:\/\//.test(url) && URL.canParse(url)))
      throw new UserError('BAD_ENDPOINT', "A node's URL must start with ws://, wss://, http:// or https://.")
    this.#urls = [...urls]
    this.#headers = headers
  }

  async read<Result>(method: string, ...params: unknown[]): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.sendOnce(method, ...params)
      } catch (error) {
        if (!(error instanceof NoAnswer) || attempt === 3) throw error
      }
    }
  }

  async sendOnce<Result>(method: string, ...params: unknown[]): Promise<Result> {
    if (this.#isClosed) throw writerClosed()
    this.#connection ??= this.#connect().catch((error: unknown) => {
      this.#connection = undefined
      throw error
    })
    const provider = await this.#connection
    try {
      return await within(REQUEST_MS, provider.send<Result>(method, params))
    } catch (error) {
      const { code, message } = error as { code?: unknown; message: string }
      if (typeof code === 'number') throw new NodeRefusal(code, message.split('\n')[0])
      this.#drop(provider)
      throw this.#isClosed ? writerClosed() : new NoAnswer()
    }
  }

  close(): void {
    this.#isClosed = true
    if (this.#current) this.#drop(this.#current)
  }

  #drop(provider: Provider): void {
    if (provider !== this.#current) return
    this.#current = this.#connection = undefined
    this.#lostAt = Date.now()
    this.#urls.push(this.#urls.shift()!)
    void provider.disconnect().catch(() => {})
  }

  async #connect(): Promise<Provider> {
    while (!this.#isClosed) {
      for (let left = this.#urls.length; left > 0; left--) {
        const provider = await this.#open(this.#urls[0])
        if (provider) return (this.#current = provider)
        this.#urls.push(this.#urls.shift()!)
      }
      if (Date.now() - this.#lostAt > GRACE_MS) break
      await sleep(250)
    }
    if (this.#isClosed) throw writerClosed()
    // A path or a query may hold a key.
    const hosts = this.#urls.map((url) => new URL(url).origin).join(', ')
    throw new UserError('NODE_UNREACHABLE', `No node of this chain answers at ${hosts}. Start it, or check the URL.`)
  }

  async #open(url: string): Promise<Provider | null> {
    const { HttpProvider, WsProvider } = await import('@polkadot/api')
    // With reconnection left to it, the provider would log the whole URL.
    const socket = url.startsWith('ws') ? new WsProvider(url, false, this.#headers) : undefined
    const provider = socket ?? new HttpProvider(url, this.#headers)
    try {
      if (socket) await within(CONNECT_MS, this.#openSocket(socket))
      const genesisHash = await within(CONNECT_MS, provider.send<Hex>('chain_getBlockHash', [0]))
      if (genesisHash === (this.genesisHash ??= genesisHash) && !this.#isClosed) return provider
    } catch {
      // The next node may answer.
    }
    await provider.disconnect().catch(() => {})
    return null
  }

  async #openSocket(socket: WsProvider): Promise<void> {
    await new Promise((resolve, reject) => {
      socket.on('connected', resolve)
      socket.on('error', reject)
      socket.on('disconnected', () => {
        reject(new NoAnswer())
        this.#drop(socket)
      })
      socket.connect().catch(reject)
    })
    // These only say "look again", and the tracker polls as well, so they may fail.
    const wake = () => this.onHead()
    socket.subscribe('chain_newHead', 'chain_subscribeNewHeads', [], wake).catch(() => {})
    socket.subscribe('chain_finalizedHead', 'chain_subscribeFinalizedHeads', [], wake).catch(() => {})
  }
}

function within<Result>(ms: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new NoAnswer()), ms).unref()
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
