import { once } from 'node:events'
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import { WebSocketServer, type WebSocket } from 'ws'
import { messageOf, UserError } from '../../errors'
import type { Method } from './method'
import { Session } from './session'

/** Twice the hex of the largest transaction. */
const MAX_REQUEST_BYTES = 32 << 20
/** A client that leaves more than this unread is dropped. */
const MAX_UNREAD_BYTES = 256 << 20
const LOCAL_ORIGIN = /^https?:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?::(\d+))?$/
const POLKADOT_APPS = 'https://polkadot.js.org'

/**
 * The keys of this chain are public, so any page that reached it could write as anyone. A browser always names the
 * page's origin. Some programs name the server's own, which serves no page.
 */
function callerOf({ headers: { origin }, socket }: IncomingMessage): 'program' | 'page' | 'stranger' {
  if (origin === undefined) return 'program'
  const local = LOCAL_ORIGIN.exec(origin)
  if (local) return Number(local[1]) === socket.localPort ? 'program' : 'page'
  return origin === POLKADOT_APPS ? 'page' : 'stranger'
}

/** JSON-RPC over WebSocket and HTTP POST, on one port. */
export async function listen(methods: Map<string, Method>, host: string, port: number): Promise<Server> {
  const server = createServer((request, response) => {
    answerHttp(methods, request, response).catch(() => response.destroy())
  })
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_REQUEST_BYTES })
  server.on('upgrade', (request, socket, head) => {
    const caller = callerOf(request)
    if (caller === 'stranger') socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n')
    else sockets.handleUpgrade(request, socket, head, (client) => converse(methods, client, caller === 'program'))
  })

  try {
    await once(server.listen(port, host), 'listening')
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') {
      throw new UserError(
        'PORT_IN_USE',
        `Port ${port} on ${host}, for the chain's RPC, is in use. Stop what holds it, or choose another with --rpc-port.`,
      )
    }
    throw new UserError(
      'CANNOT_LISTEN',
      `The chain cannot listen on ${host}, port ${port}: ${messageOf(error)}. Check --host and --rpc-port.`,
    )
  }
  return server
}

function converse(methods: Map<string, Method>, client: WebSocket, mayUseDevMethods: boolean): void {
  const send = (text: string) => (client.bufferedAmount > MAX_UNREAD_BYTES ? client.terminate() : client.send(text))
  const session = new Session(methods, { mayUseDevMethods, send, canSubscribe: true })
  client.on('message', (data) => session.receive(String(data)).catch(() => client.terminate()))
  client.on('close', () => session.close())
  // The library closes the socket itself, with a code that says why.
  client.on('error', () => {})
}

async function answerHttp(methods: Map<string, Method>, request: IncomingMessage, response: ServerResponse) {
  const refuse = (status: number, text: string) =>
    void response.writeHead(status, { 'content-type': 'text/plain', connection: 'close' }).end(`${text}\n`)

  const caller = callerOf(request)
  if (caller === 'stranger') return refuse(403, 'Only programs, local pages and polkadot.js.org may use this chain.')
  if (caller === 'page') {
    response.setHeader('access-control-allow-origin', request.headers.origin!)
    response.setHeader('access-control-allow-headers', 'content-type')
  }
  if (request.method === 'OPTIONS') return void response.writeHead(204).end()
  if (request.method !== 'POST') {
    response.setHeader('allow', 'POST')
    return refuse(405, "This is the chain's JSON-RPC port. Use POST or a WebSocket.")
  }

  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if ((size += chunk.length) <= MAX_REQUEST_BYTES) chunks.push(chunk)
  }
  if (size > MAX_REQUEST_BYTES) return refuse(413, `A request may have at most ${MAX_REQUEST_BYTES} bytes.`)

  const send = (text: string) => void response.writeHead(200, { 'content-type': 'application/json' }).end(text)
  const session = new Session(methods, { mayUseDevMethods: caller === 'program', send, canSubscribe: false })
  await session.receive(Buffer.concat(chunks).toString())
}
