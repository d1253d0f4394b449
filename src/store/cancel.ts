import { connect, type Socket } from 'node:net'
import type { Client, ClientBase } from 'pg'

const CANCEL_REQUEST = 80877102
const MUTE_MS = 5000

/**
 * Asks the server, or the pooler in front of it, to cancel whatever this connection runs when the request gets there.
 * That may be later than this settles, so the connection must run nothing more. A failure is silent, as in the protocol.
 */
export function requestCancel(client: ClientBase): Promise<void> {
  const { connection, host, port, processID, secretKey } = client as Client & { processID: number; secretKey: number }
  const request = Buffer.alloc(16)
  for (const [place, word] of [request.length, CANCEL_REQUEST, processID, secretKey].entries())
    request.writeInt32BE(word, 4 * place)
  // A name may stand for several servers.
  const { remoteAddress = host } = connection.stream as Socket
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, remoteAddress)
  // The other side closes it. A pooler forgets a request whose sender has gone.
  socket.on('error', () => {}).write(request)
  socket.setTimeout(MUTE_MS, () => socket.destroy()).unref()
  return new Promise((resolve) => socket.resume().once('close', () => resolve()))
}
