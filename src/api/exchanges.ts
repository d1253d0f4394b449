import type { ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { Lifetime } from './execution/request-context'

interface Exchange {
  response: ServerResponse
  lifetime: Lifetime
}

/**
 * The HTTP requests that are under way. They are listed by socket, because a map that gains and loses an entry with each
 * request keeps ended ones alive through V8's minor collections, which costs a tenth of a read's time.
 */
export class Exchanges {
  private readonly bySocket = new Map<Socket, Exchange[]>()

  /** The lifetime ends if the client goes before it has its answer. */
  open(socket: Socket, response: ServerResponse, client: string): Lifetime {
    const [exchanges, lifetime] = [this.on(socket), new Lifetime(client)]
    const exchange = { response, lifetime }
    exchanges.push(exchange)
    response.on('close', () => {
      exchanges.splice(exchanges.indexOf(exchange), 1)
      if (!response.writableFinished) lifetime.end()
    })
    return lifetime
  }

  /** Cuts waits short, and has each connection close after its answer. */
  hurry(): void {
    for (const { response, lifetime } of [...this.bySocket.values()].flat()) {
      if (!response.headersSent) response.setHeader('connection', 'close')
      lifetime.hurry()
    }
  }

  private on(socket: Socket): Exchange[] {
    const exchanges = this.bySocket.get(socket) ?? []
    if (this.bySocket.has(socket)) return exchanges
    this.bySocket.set(socket, exchanges)
    socket.once('close', () => {
      this.bySocket.delete(socket)
      // A response that is pipelined behind another hears no `close` of its own.
      for (const { lifetime } of exchanges) lifetime.end()
    })
    return exchanges
  }
}
