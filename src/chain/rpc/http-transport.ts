import http from 'node:http'
import https from 'node:https'
import { messageOf } from '../../errors'
import type { EndpointAddress } from './address'
import { faultOfStatus, NodeFault, REQUEST_TOO_BIG } from './faults'
import { LONGEST_REPLY, parseReplies, type Reply, type Transport } from './transport'

export class HttpTransport implements Transport {
  readonly capacity = 12
  bytesHeard = 0
  private readonly client: typeof http | typeof https
  private readonly agent: http.Agent
  private isClosed = false

  constructor(private readonly address: EndpointAddress) {
    this.client = address.url.protocol === 'https:' ? https : http
    this.agent = new this.client.Agent({ keepAlive: true })
  }

  async exchange(body: string, _firstId: number, count: number): Promise<Reply[]> {
    const { status, retryAfter, text } = await this.post(body)
    if (status >= 200 && status < 300) return parseReplies(text)
    if (status === 413) return [{ error: { code: REQUEST_TOO_BIG, message: 'The request is too big (HTTP 413)' } }]
    // Some gateways refuse a batch with a bare status, and some give JSON-RPC errors a status of their own.
    if (status === 400 && count > 1) return [{ error: { code: -32600, message: 'The batch is refused (HTTP 400)' } }]
    if ([400, 404, 500].includes(status) && text.includes('"jsonrpc"')) return parseReplies(text)
    throw faultOfStatus(status, retryAfter, text)
  }

  close(): void {
    this.isClosed = true
    this.agent.destroy()
  }

  private post(body: string): Promise<{ status: number; retryAfter?: string; text: string }> {
    const headers = { 'content-type': 'application/json', ...this.address.headers }
    return new Promise((resolve, reject) => {
      const lose = (error: Error) => reject(new NodeFault('connection', messageOf(error)))
      const request = this.client.request(
        this.address.url,
        { method: 'POST', agent: this.agent, headers },
        (response) => {
          const chunks: Buffer[] = []
          let length = 0
          response.on('data', (chunk: Buffer) => {
            chunks.push(chunk)
            this.bytesHeard += chunk.length
            if ((length += chunk.length) > LONGEST_REPLY) response.destroy(new Error('its answer has no end'))
          })
          response.on('error', lose).on('end', () => {
            const text = Buffer.concat(chunks).toString()
            resolve({ status: response.statusCode!, retryAfter: response.headers['retry-after'], text })
          })
        },
      )
      request.on('error', (error: NodeJS.ErrnoException) => {
        // A server may close an idle connection just as we use it again, which says nothing of its health.
        if (request.reusedSocket && error.code === 'ECONNRESET' && !this.isClosed) resolve(this.post(body))
        else lose(error)
      })
      request.end(body)
    })
  }
}
