// The few JSON-RPC calls that a verified read makes of a node.
import { MetasaveError, parseJson, send, type Metasave } from '../index'
import { quoted, unreachable } from './errors'

/** Room for a header that announces a large set of validators. */
const LONGEST_REPLY = 4 * 2 ** 20

interface Reply {
  result?: unknown
  error?: { message?: unknown }
}

type Connection = Metasave['connection']

export function nodeUrl(text: string): URL {
  try {
    const url = new URL(text)
    if (/^(http|ws)s?:$/.test(url.protocol)) return url
  } catch {
    // Refused below.
  }
  throw new MetasaveError('BAD_URL', `${quoted(text)} is not a node's URL. Give one such as wss://node.example.`)
}

/** For one read, and one call at a time. Its socket closes when `signal` aborts. */
export class TrustedNode {
  /** With no path, where providers put their keys. */
  readonly name: string
  private socket?: Promise<WebSocket>
  private onReply?: (reply: Reply | MetasaveError) => void
  private failure?: MetasaveError

  constructor(
    private readonly url: URL,
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
  ) {
    this.name = `${url.protocol}//${url.host}`
  }

  async call(method: string, ...params: unknown[]): Promise<unknown> {
    const request = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const { WebSocket = globalThis.WebSocket } = this.connection.options
    // A node answers both on one port, which serves a host that has no WebSocket.
    const isSocket = WebSocket && this.url.protocol.startsWith('ws')
    const { result, error } = await (isSocket
      ? this.askOverSocket(WebSocket as typeof globalThis.WebSocket, request)
      : this.askOverHttp(request))
    if (error) throw this.fault(`refused ${method}: ${quoted(error.message)}`)
    if (result === undefined) throw this.fault('does not answer as a node does')
    return result
  }

  fault(what: string): MetasaveError {
    return unreachable(`The trusted node ${this.name} ${what}.`)
  }

  private async askOverHttp(body: string): Promise<Reply> {
    const { fetch, timeoutMs } = this.connection
    const url = this.url.href.replace(/^ws/, 'http')
    const onSize = (bytes: number) => {
      if (bytes > LONGEST_REPLY) throw unreachable('Its reply is too long.')
    }
    const headers = { 'content-type': 'application/json' }
    try {
      return parseJson<Reply>(
        await send(fetch, url, { method: 'POST', body, headers, timeoutMs, signal: this.signal, onSize }),
      )
    } catch (error) {
      const { code, message } = error as MetasaveError
      const reason = code === 'UNREACHABLE' ? message.replace(/https?:\S+/g, 'it').replace(/\.$/, '') : code
      throw this.fault(`failed: ${reason}`)
    }
  }

  private async askOverSocket(Class: typeof WebSocket, request: string): Promise<Reply> {
    const socket = await (this.socket ??= this.open(Class))
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure
      this.onReply = (reply) => (reply instanceof MetasaveError ? reject(reply) : resolve(reply))
      socket.send(request)
    })
  }

  private open(Class: typeof WebSocket): Promise<WebSocket> {
    return new Promise<WebSocket>((resolve, reject) => {
      const socket = new Class(this.url.href)
      const fail = (what: string) => {
        reject((this.failure ??= this.fault(what)))
        this.onReply?.(this.failure)
      }
      socket.onopen = () => resolve(socket)
      socket.onerror = () => fail('cannot be reached')
      socket.onclose = ({ code }) => fail(`closed the socket (${code})`)
      socket.onmessage = ({ data }) => {
        if (typeof data !== 'string' || data.length > LONGEST_REPLY) fail('does not answer as a node does')
        else this.onReply?.(parseJson<Reply>(new TextEncoder().encode(data)))
      }
      this.signal.addEventListener('abort', () => socket.close(1000))
    }).catch((error) => {
      throw error instanceof MetasaveError ? error : this.fault(`cannot be reached: ${quoted(error)}`)
    })
  }
}
