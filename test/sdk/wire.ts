import { once } from 'node:events'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'

/** A client's network: a TCP relay to a server of the test's own, which can fail in the ways that networks do. */
export async function startWire(target: string) {
  const sockets = new Set<Socket>()
  const muted = new WeakSet<Socket>()
  const server = createServer((client) => {
    if (wire.isDown) return void client.destroy()
    const upstream = connect(Number(new URL(wire.target).port), '127.0.0.1')
    let bytesLeft = wire.bytesUntilCut()
    for (const socket of [client, upstream]) {
      sockets.add(socket.setNoDelay())
      socket.on('error', () => {})
      socket.on('close', () => {
        sockets.delete(socket)
        if (socket === client) upstream.destroy()
        else if (!muted.has(client)) client.end()
      })
    }
    client.on('data', (chunk) => {
      const start = chunk.toString('latin1', 0, 1000)
      if (/^(GET|POST) /.test(start)) wire.requests.push(start.split(' HTTP')[0])
      if (/^upgrade: websocket|^accept: text\/event-stream/im.test(start)) {
        wire.streams++
        if (wire.refusesStreams)
          return void client.end('HTTP/1.1 403 Forbidden\r\ncontent-length: 0\r\nconnection: close\r\n\r\n')
      }
      if (!muted.has(client)) upstream.write(chunk)
    })
    upstream.on('data', (chunk) => {
      if (muted.has(client) || client.writableEnded) return
      if ((bytesLeft -= chunk.length) >= 0) return void client.write(chunk)
      wire.cuts++
      client.end(chunk.subarray(0, chunk.length + bytesLeft))
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  const wire = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    target,
    isDown: false,
    /** Like a firewall that lets only plain requests through. */
    refusesStreams: false,
    /** How much of the server's answer each new connection carries. */
    bytesUntilCut: () => Infinity,
    requests: [] as string[],
    streams: 0,
    cuts: 0,
    cut: () => sockets.forEach((socket) => socket.destroy()),
    /** The connections that are open stay so, and carry nothing. */
    mute: () => sockets.forEach((socket) => muted.add(socket)),
    setDown(isDown: boolean) {
      wire.isDown = isDown
      if (isDown) wire.cut()
    },
    close() {
      server.close()
      wire.cut()
    },
  }
  return wire
}
