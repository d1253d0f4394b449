// The floor for fan-out: a `ws` server that sends the body of each POST to every socket, and does nothing else.
import { createServer } from 'node:http'
import { WebSocketServer } from 'ws'

const server = createServer(async (request, response) => {
  const bytes = Buffer.concat(await request.toArray())
  for (const socket of sockets.clients) socket.send(bytes, { binary: false })
  response.end()
})
const sockets = new WebSocketServer({ server })
sockets.on('connection', (socket) =>
  socket.send(JSON.stringify({ id: '1', type: 'next', payload: { data: { opened: true } } })),
)
server.listen({ port: 0, host: '127.0.0.1', backlog: 8192 }, () => console.log(`port ${server.address().port}`))
