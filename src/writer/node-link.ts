import { setTimeout as sleep } from 'node:timers/promises'
import type { Hex } from '../chain/chain'
import { type EndpointAddress, parseEndpoints } from '../chain/rpc/address'
import { Connection, type Caller } from '../chain/rpc/connection'
import { NodeFault } from '../chain/rpc/faults'
import { LOSSES_FORGIVEN, SideLine } from '../chain/rpc/side-line'
import { nodeSettings, type NodeSource } from '../chain/settings'
import { messageOf, UserError } from '../errors'
import { writerClosed } from './errors'

/** For how long after a connection is lost requests wait for another. */
const GRACE_MS = 10_000

/** A request went out and no answer came, so the node may have acted on it. */
export class NoAnswer extends UserError {
  constructor(reason: string) {
    super('NODE_UNREACHABLE', `The node stopped answering: ${reason}.`)
  }
}

/**
 * One connection at a time, to the first node that answers, so that nonces and submissions meet one pool. Unlike the
 * indexer it gives up where no node answers: a caller is waiting.
 */
export class NodeLink {
  onHead = () => {}
  readonly #addresses: EndpointAddress[]
  readonly #timeoutMs: number
  readonly #sideLines = new Map<EndpointAddress, SideLine>()
  #ready: Promise<Connection> | undefined
  #latest: Connection | undefined
  #lostAt = -Infinity
  #isClosed = false

  constructor(
    { rpc, ...given }: NodeSource,
    public genesisHash: Hex | undefined,
  ) {
    const settings = nodeSettings.parse(given)
    this.#addresses = parseEndpoints(rpc, settings)
    this.#timeoutMs = settings.timeout * 1000
    for (const address of this.#addresses)
      this.#sideLines.set(address, new SideLine(address, this.#timeoutMs, () => this.genesisHash))
  }

  async read<Result>(method: string, ...params: unknown[]): Promise<Result> {
    for (let losses = 0; losses < LOSSES_FORGIVEN; losses++) {
      try {
        return await this.send(method, ...params)
      } catch (error) {
        if (!(error instanceof NoAnswer)) throw error
      }
    }
    return this.#ask(({ address }) => this.#sideLines.get(address)!.call<Result>(method, params))
  }

  send<Result>(method: string, ...params: unknown[]): Promise<Result> {
    return this.#ask((connection) => connection.call<Result>(method, params))
  }

  close(): void {
    this.#isClosed = true
    this.#latest?.close(new NodeFault('connection', 'the writer is closed'))
    for (const sideLine of this.#sideLines.values()) sideLine.close()
  }

  async #ask<Result>(question: (connection: Caller) => Promise<Result>): Promise<Result> {
    if (this.#isClosed) throw writerClosed()
    this.#ready ??= this.#connect().catch((error: unknown) => {
      this.#ready = undefined
      throw error
    })
    const connection = await this.#ready
    try {
      return await question(connection)
    } catch (error) {
      if (!(error instanceof NodeFault)) throw error
      throw this.#isClosed ? writerClosed() : new NoAnswer(connection.address.redact(error.message))
    }
  }

  async #connect(): Promise<Connection> {
    for (;;) {
      const faults = []
      let isDenied = true
      for (const address of [...this.#addresses]) {
        if (this.#isClosed) throw writerClosed()
        // The one in use stands last, so that after a fault the others are tried first.
        this.#addresses.push(this.#addresses.shift()!)
        const connection = (this.#latest = new Connection(address, this.#timeoutMs))
        try {
          return await this.#greet(connection)
        } catch (error) {
          connection.close(new NodeFault('connection', 'it is of no use'))
          isDenied &&= error instanceof NodeFault && error.isDenial
          faults.push(`${address.label} (${address.redact(messageOf(error))})`)
        }
      }
      if (Date.now() - this.#lostAt > GRACE_MS) {
        const advice = isDenied ? '' : ' Start the node, or check its URL.'
        throw new UserError('NODE_UNREACHABLE', `Cannot use ${faults.join(' or ')}.${advice}`)
      }
      await sleep(250)
    }
  }

  async #greet(connection: Connection): Promise<Connection> {
    const genesisHash = await connection.call<Hex>('chain_getBlockHash', [0])
    if (genesisHash !== (this.genesisHash ??= genesisHash)) throw new Error('it serves another chain')
    void connection.ended.then(() => {
      this.#ready = undefined
      this.#lostAt = Date.now()
    })
    connection.onNotification = () => this.onHead()
    // These only say "look again", and the tracker polls as well, so they may fail.
    const topics = connection.address.isSocket ? ['chain_subscribeNewHeads', 'chain_subscribeFinalizedHeads'] : []
    for (const topic of topics) connection.call(topic).catch(() => {})
    return connection
  }
}
