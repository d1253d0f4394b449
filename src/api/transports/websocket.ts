import { STATUS_CODES, type IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'
import { WebSocket, WebSocketServer } from 'ws'
import { explain, formatErrors, statusOf } from '../errors'
import type { Executor } from '../execution/executor'
import type { Limits } from '../settings'
import type { Channels } from './channels'
import { SocketSession, type Admission } from './socket-session'
import { CloseCode, SUBPROTOCOLS } from './subprotocols'

const MESSAGE_TOO_BIG = 1009
const LINGER_MS = 1000

/** Answers in HTTP on a socket that the HTTP server does not tend, and closes it. */
export function refuseSocket(socket: Duplex, failure: unknown, limits: Limits): void {
  const error = explain(failure, limits)
  const status = statusOf(error)
  const body = JSON.stringify({ errors: formatErrors(error, limits) })
  const headers = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'connection: close',
    'content-type: application/json; charset=utf-8',
    `content-length: ${Buffer.byteLength(body)}`,
    ...(status === 429 || status === 503 ? ['retry-after: 1'] : []),
  ]
  socket.on('error', () => {}).end(`${headers.join('\r\n')}\r\n\r\n${body}`)
  // Closing over an unread request would reset the connection, and the answer could be lost.
  socket.resume()
  setTimeout(() => socket.destroy(), LINGER_MS).unref()
}

/** Gives the function that makes an upgrade request a GraphQL socket. */
export function webSocketAcceptor(executor: Executor, channels: Channels) {
  // `ws` closes over a message that is too big, with no reason.
  class ExplainedSocket extends WebSocket {
    override close(code?: number, reason?: string | Buffer): void {
      const explained = `LIMIT_EXCEEDED: the message is too large (limits.body_size is ${executor.limits.bodySize})`
      super.close(code, code === MESSAGE_TOO_BIG ? explained : reason)
    }
  }
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    perMessageDeflate: false,
    maxPayload: executor.limits.bodySize,
    WebSocket: ExplainedSocket,
    handleProtocols: (offered) => SUBPROTOCOLS.find(({ name }) => offered.has(name))?.name ?? false,
  })

  return (request: IncomingMessage, socket: Duplex, head: Buffer, admission: Admission) =>
    server.handleUpgrade(request, socket, head, (webSocket) => {
      // A client's fault, after which `ws` closes the socket by itself.
      webSocket.on('error', () => {})
      const protocol = SUBPROTOCOLS.find(({ name }) => name === webSocket.protocol)
      if (!protocol)
        return webSocket.close(CloseCode.badSubprotocol, 'Ask for the subprotocol graphql-transport-ws or graphql-ws')
      const session = new SocketSession(webSocket, socket, protocol, executor, admission)
      webSocket.on('close', channels.add(session))
    })
}
