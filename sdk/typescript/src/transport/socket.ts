import { asMetasaveError, fromWire, MetasaveError, unreachable } from '../errors'
import { dataOf } from './http'

/** The browser's `WebSocket`, or that of the `ws` package. */
export type WebSocketClass = new (url: string, protocol: string) => unknown

export interface Stream<T> {
  /** The JSON of the query and its variables. */
  payload: string
  signal: AbortSignal
  onOpen(): void
  onData(data: T): void
}

interface Member {
  stream: Stream<never>
  end(error?: MetasaveError): void
}

const HANDSHAKE_MS = 10_000

/** One `graphql-transport-ws` connection, shared by all of a client's subscriptions and closed with the last. */
export class Socket {
  isClosed = false
  private isOpen = false
  private readonly socket: WebSocket
  private readonly members = new Map<string, Member>()
  private lastId = 0
  private timer?: ReturnType<typeof setTimeout>

  constructor(
    Class: WebSocketClass,
    url: string,
    apiKey: string | undefined,
    private readonly timeoutMs: number,
  ) {
    this.socket = new Class(url, 'graphql-transport-ws') as WebSocket
    this.socket.onopen = () => this.socket.send(JSON.stringify({ type: 'connection_init', payload: { apiKey } }))
    this.socket.onerror = () => this.close(unreachable(`The socket to ${url} failed.`))
    this.socket.onclose = ({ code, reason }) =>
      this.close(
        code === 4401 || code === 4403
          ? new MetasaveError('UNAUTHENTICATED', reason || 'The server refused the API key.')
          : unreachable(`The socket to ${url} closed (${code}).`),
      )
    this.socket.onmessage = ({ data }) => {
      try {
        this.receive(JSON.parse(data))
      } catch (error) {
        this.close(asMetasaveError(error))
      }
    }
    this.expectWithin(Math.min(timeoutMs, HANDSHAKE_MS))
  }

  /** Resolves when the server completes the stream or its signal aborts. */
  run<T>(stream: Stream<T>): Promise<void> {
    return new Promise((resolve, reject) => {
      const id = String(++this.lastId)
      const abort = () => end()
      const end = (error?: MetasaveError) => {
        stream.signal.removeEventListener('abort', abort)
        this.members.delete(id)
        if (this.isOpen) this.socket.send(`{"type":"complete","id":"${id}"}`)
        if (this.members.size === 0) this.close()
        if (error) reject(error)
        else resolve()
      }
      stream.signal.addEventListener('abort', abort)
      this.members.set(id, { stream, end })
      if (this.isOpen) this.start(id, stream)
    })
  }

  private start(id: string, stream: Stream<never>): void {
    this.socket.send(`{"type":"subscribe","id":"${id}","payload":${stream.payload}}`)
    stream.onOpen()
  }

  private receive({ type, id, payload }: { type: string; id: string; payload: never }): void {
    if (this.isClosed) return
    // A connection can die without a word, so silence is questioned.
    clearTimeout(this.timer)
    this.timer = setTimeout(() => {
      this.socket.send('{"type":"ping"}')
      this.expectWithin(this.timeoutMs)
    }, this.timeoutMs / 2)

    const member = this.members.get(id)
    if (type === 'connection_ack') {
      this.isOpen = true
      for (const [id, { stream }] of [...this.members]) if (this.members.has(id)) this.start(id, stream)
    } else if (type === 'ping') this.socket.send('{"type":"pong"}')
    else if (type === 'error') member?.end(fromWire(payload))
    else if (type === 'complete') member?.end()
    else if (type === 'next') {
      try {
        member?.stream.onData(dataOf(payload))
      } catch (error) {
        member?.end(asMetasaveError(error))
      }
    }
  }

  private expectWithin(ms: number): void {
    this.timer = setTimeout(() => this.close(unreachable(`The socket was silent for ${ms} ms.`)), ms)
  }

  private close(error?: MetasaveError): void {
    if (this.isClosed) return
    this.isClosed = true
    this.isOpen = false
    clearTimeout(this.timer)
    this.socket.close(1000)
    for (const member of this.members.values()) member.end(error)
  }
}
