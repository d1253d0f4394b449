import type { IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'
import { WebSocket, WebSocketServer } from 'ws'
import type { Executor } from '../execution/executor'
import type { Channels } from './channels'
import { SocketSession, type Admission } from './socket-session'
import { CloseCode, SUBPROTOCOLS } from './subprotocols'

const MESSAGE_TOO_BIG = 1009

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
