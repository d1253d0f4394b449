import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'

/** A listener for an address that nothing should dial. `close` gives the number of connections that it got. */
export async function startTripwire() {
  let connections = 0
  const server = createServer((socket) => (connections++, socket.destroy()))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close(): Promise<number> {
      await new Promise((resolve) => server.close(resolve))
      return connections
    },
  }
}
