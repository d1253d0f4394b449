import type { ServerResponse } from 'node:http'
import type { Outlet } from '../execution/executor'
import type { Lifetime } from '../execution/request-context'
import { watchDrain } from './backpressure'
import type { Channel } from './channels'

/** GraphQL over server-sent events, one operation for each connection. */
export class EventStream implements Outlet, Channel {
  readonly transport = 'sse'
  readonly drained: Outlet['drained']

  constructor(
    private readonly response: ServerResponse,
    private readonly lifetime: Lifetime,
  ) {
    this.drained = watchDrain(response)
    response.writeHead(200, {
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-cache, no-transform',
      // nginx would hold events back.
      'x-accel-buffering': 'no',
    })
    this.keepAlive()
  }

  next(result: Buffer, cursor?: string): void {
    this.response.write(`event: next\n${typeof cursor === 'string' ? `id: ${cursor}\n` : ''}data: `)
    this.response.write(result)
    this.response.write('\n\n')
  }

  fail(errors: unknown[]): void {
    this.next(Buffer.from(JSON.stringify({ errors })))
    this.complete()
  }

  complete(): void {
    this.response.end('event: complete\ndata:\n\n')
  }

  drop(): void {
    this.response.destroy()
  }

  keepAlive(): void {
    if (!this.response.writableEnded && !this.drained()) this.response.write(':\n\n')
  }

  leave(): void {
    this.lifetime.end()
    this.response.end()
  }
}
