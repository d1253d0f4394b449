import type { IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import WebSocket from 'ws'
import { messageOf } from '../../errors'
import type { EndpointAddress } from './address'
import { faultOfStatus, NodeFault } from './faults'
import { LONGEST_REPLY, parseReplies, type Reply, type Transport, type TransportEvents } from './transport'

interface Exchange {
  firstId: number
  count: number
  resolve(replies: Reply[]): void
  /** It was unanswered when a refusal with no id came. */
  isSuspect: boolean
}

const MESSAGE_TOO_BIG = 1009
/** Of the page with which a server refuses to open a WebSocket. */
const LONGEST_EXCUSE = 1000
const EXCUSE_WAIT = 200

export class SocketTransport implements Transport {
  readonly capacity = 24
  private readonly socket: WebSocket
  private wire: Socket | undefined
  private exchanges: Exchange[] = []
  private readonly unsent: string[] = []
  private readonly unclaimed: Reply[] = []

  constructor(
    address: EndpointAddress,
    private readonly events: TransportEvents,
  ) {
    const lose = (why: string, isOverSize = false) =>
      events.onFault(Object.assign(new NodeFault('connection', why), { isOverSize }))
    this.socket = new WebSocket(address.url, {
      headers: address.headers,
      perMessageDeflate: false,
      maxPayload: LONGEST_REPLY,
    })
      .on('upgrade', (response) => (this.wire = response.socket))
      .on('open', () => this.unsent.splice(0).forEach((body) => this.socket.send(body)))
      .on('unexpected-response', (_, response) => this.hearRefusal(response))
      .on('message', (bytes) => this.receive(bytes.toString()))
      .on('error', (error) => lose(messageOf(error)))
      .on('close', (code) => {
        if (code === MESSAGE_TOO_BIG) lose('it closed the connection, as a message was too big', true)
        else lose('it closed the connection')
      })
  }

  get bytesHeard(): number {
    return this.wire?.bytesRead ?? 0
  }

  exchange(body: string, firstId: number, count: number): Promise<Reply[]> {
    if (this.socket.readyState === WebSocket.CONNECTING) this.unsent.push(body)
    else this.socket.send(body)
    return new Promise((resolve) => this.exchanges.push({ firstId, count, resolve, isSuspect: false }))
  }

  close(): void {
    this.socket.terminate()
  }

  /** The body says why. An old node sends it with no length, so its end is not waited for. */
  private hearRefusal(response: IncomingMessage): void {
    let body = ''
    const finish = () => {
      clearTimeout(timer)
      this.events.onFault(faultOfStatus(response.statusCode!, response.headers['retry-after'], body))
    }
    const timer = setTimeout(finish, EXCUSE_WAIT)
    response.on('data', (chunk: Buffer) => (body += chunk.toString()).length > LONGEST_EXCUSE && finish())
    response.on('end', finish).on('error', finish)
  }

  private receive(text: string): void {
    let replies: Reply[]
    try {
      replies = parseReplies(text)
    } catch (fault) {
      return this.events.onFault(fault as NodeFault)
    }
    const [{ method, params, error }] = replies
    if (method) return this.events.onNotification(method, params?.result)
    const id = replies.find((reply) => reply.id != null)?.id
    if (id != null) {
      const index = this.exchanges.findIndex(({ firstId, count }) => id >= firstId && id < firstId + count)
      if (index >= 0) this.exchanges.splice(index, 1)[0].resolve(replies)
    } else if (error && this.exchanges.length > 0) {
      this.unclaimed.push(replies[0])
      for (const exchange of this.exchanges) exchange.isSuspect = true
    }
    if (this.unclaimed.length > 0) this.assignRefusals()
  }

  /** A node refuses a whole batch with no id, and answers in any order. The refused are those left when the rest are in. */
  private assignRefusals(): void {
    const suspects = this.exchanges.filter((exchange) => exchange.isSuspect)
    if (suspects.length > this.unclaimed.length) return
    this.exchanges = this.exchanges.filter((exchange) => !exchange.isSuspect)
    const refusals = this.unclaimed.splice(0)
    suspects.forEach((exchange, index) => exchange.resolve([refusals[index]]))
  }
}
