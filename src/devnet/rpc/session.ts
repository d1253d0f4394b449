import { randomUUID } from 'node:crypto'
import { messageOf, UserError } from '../../errors'
import { RuntimeTrap } from '../executor'
import { RpcError } from '../rpc-error'
import { Subscription, Unsubscription, type Method } from './method'

const MAX_SUBSCRIPTIONS = 16_384

interface Request {
  id?: unknown
  method?: unknown
  params?: unknown
}

export interface Peer {
  mayUseDevMethods: boolean
  send(text: string): void
  /** False over HTTP, where nothing can follow the answer. */
  canSubscribe: boolean
}

/** JSON-RPC 2.0 with one peer, over any transport. */
export class Session {
  private readonly subscriptions = new Map<string, () => void>()
  private isClosed = false

  constructor(
    private readonly methods: Map<string, Method>,
    private readonly peer: Peer,
  ) {}

  /** Answers a request or a batch of them, always with one message. */
  async receive(text: string): Promise<void> {
    let message: unknown
    try {
      message = JSON.parse(text)
    } catch {
      return this.send(failure(null, new RpcError(-32700, 'Parse error')))
    }
    // A client must have a subscription's id before its first notification.
    let held: object[] | null = []
    const notify = (notification: object) => (held ? void held.push(notification) : this.send(notification))
    const answer = (request: unknown) => this.answer(request ?? {}, notify)

    this.send(await (Array.isArray(message) && message.length > 0 ? Promise.all(message.map(answer)) : answer(message)))
    for (const notification of held) this.send(notification)
    held = null
  }

  close(): void {
    this.isClosed = true
    for (const id of this.subscriptions.keys()) this.unsubscribe(id)
  }

  private send(message: object): void {
    this.peer.send(JSON.stringify(message))
  }

  private async answer({ id = null, method, params }: Request, notify: (message: object) => void): Promise<object> {
    try {
      if (typeof method !== 'string') throw new RpcError(-32600, 'Invalid request')
      const run = this.methods.get(method)
      if (!run) throw new RpcError(-32601, 'Method not found')
      if (method.startsWith('dev_') && !this.peer.mayUseDevMethods) {
        throw new RpcError(-32601, 'A web page may not call dev_ methods. Call them from a program instead.')
      }
      if (!Array.isArray((params ??= []))) throw new RpcError(-32602, 'Invalid params', 'Expected a list')

      let result = await run(params as unknown[])
      if (result instanceof Subscription) result = await this.subscribe(result, notify)
      else if (result instanceof Unsubscription) result = this.unsubscribe(result.id)
      return { jsonrpc: '2.0', id, result: result ?? null }
    } catch (error) {
      return failure(id, error)
    }
  }

  private async subscribe({ notification, watch }: Subscription, notify: (message: object) => void): Promise<string> {
    if (!this.peer.canSubscribe) throw new RpcError(-32603, 'Subscriptions need a WebSocket')
    if (this.subscriptions.size >= MAX_SUBSCRIPTIONS)
      throw new RpcError(-32006, 'Too many subscriptions on the connection')
    const subscription = randomUUID()
    let isOpen = true
    const stop = await watch((result) => {
      if (isOpen) notify({ jsonrpc: '2.0', method: notification, params: { subscription, result } })
    })
    this.subscriptions.set(subscription, () => {
      isOpen = false
      stop()
    })
    if (this.isClosed) this.unsubscribe(subscription)
    return subscription
  }

  private unsubscribe(id: string): boolean {
    this.subscriptions.get(id)?.()
    return this.subscriptions.delete(id)
  }
}

function failure(id: unknown, error: unknown): object {
  const { code, message, data } = asRpcError(error)
  return { jsonrpc: '2.0', id, error: { code, message, data } }
}

function asRpcError(error: unknown): RpcError {
  if (error instanceof RpcError) return error
  if (error instanceof UserError) return new RpcError(-32000, error.message, error.code)
  if (error instanceof RuntimeTrap) return new RpcError(4003, `Client error: Execution failed: ${error.message}`)
  return new RpcError(-32603, 'Internal error', messageOf(error))
}
