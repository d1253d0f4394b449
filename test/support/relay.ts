import { once } from 'node:events'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'

const SLICE_MS = 50

/** A network between a client and the server at `url`, which a test can break. */
export async function startRelay(url: string) {
  const { hostname, port } = new URL(url)
  const sockets = new Set<Socket>()
  const lost = new WeakSet<Socket>()
  const link = { bytesPerSecond: Infinity, port: Number(port) }

  async function carry(from: Socket, to: Socket): Promise<void> {
    sockets.add(from.on('error', () => {}))
    try {
      for await (const chunk of from.iterator({ destroyOnReturn: false })) {
        const slice = Math.min(chunk.length, (link.bytesPerSecond * SLICE_MS) / 1000)
        for (let at = 0; at < chunk.length && !lost.has(from); at += slice) {
          to.write(chunk.subarray(at, at + slice))
          if (slice < chunk.length) await sleep(SLICE_MS)
        }
      }
    } catch {
      // A reset is passed on as an end.
    }
    if (!lost.has(from)) to.end()
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const upstream = connect({ host: hostname, port: link.port, allowHalfOpen: true, noDelay: true })
    void carry(client, upstream)
    void carry(upstream, client)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: Object.assign(new URL(url), { port: (server.address() as AddressInfo).port }).href,
    link,
    /** Open connections carry nothing more, and neither end is told. New ones work. */
    forget: () => sockets.forEach((socket) => lost.add(socket)),
    close() {
      server.close()
      for (const socket of sockets) socket.destroy()
    },
  }
}
