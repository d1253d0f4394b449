import { createClient as createSseClient } from 'graphql-sse'
import { createClient as createSocketClient } from 'graphql-ws'
import { SubscriptionClient } from 'subscriptions-transport-ws'
import { WebSocket } from 'ws'

export interface Heard {
  results: any[]
  /** GraphQL errors, however the transport tells them, or the failure of the connection. */
  errors: any[]
  isComplete: boolean
  stop(): void
}

export interface StockClient {
  /** `variables` are read again on each new connection, as a game does to resume. */
  run(query: string, variables?: Record<string, unknown>, onResult?: (result: any) => void): Heard
  close(): void
}

type Sink = { next(result: any): void; error(error: any): void; complete(): void }

function client(subscribe: (request: any, sink: Sink) => () => void, close: () => unknown): StockClient {
  return {
    close,
    run(query, variables, onResult) {
      const heard: Heard = { results: [], errors: [], isComplete: false, stop: () => {} }
      heard.stop = subscribe(
        { query, variables },
        {
          next(result) {
            if (result.data === undefined) return void heard.errors.push(...result.errors)
            heard.results.push(result)
            onResult?.(result)
          },
          error: (error) => heard.errors.push(...[error].flat()),
          complete: () => (heard.isComplete = true),
        },
      )
      return heard
    },
  }
}

const soon = () => new Promise<void>((resolve) => setTimeout(resolve, 20))
const socketUrl = (url: string) => `${url.replace('http', 'ws')}/graphql`

/** Each transport's own client library, with its defaults but for shorter waits. */
export const STOCK_CLIENTS: Record<
  string,
  (url: string, options?: { apiKey?: string; retries?: number }) => StockClient
> = {
  'graphql-transport-ws'(url, { apiKey, retries = 500 } = {}) {
    const stock = createSocketClient({
      url: socketUrl(url),
      webSocketImpl: WebSocket,
      connectionParams: { apiKey },
      retryAttempts: retries,
      retryWait: soon,
      shouldRetry: () => true,
    })
    return client(stock.subscribe, () => Promise.resolve(stock.dispose()).catch(() => {}))
  },

  'graphql-ws'(url, { apiKey, retries = 500 } = {}) {
    const sinks = new Set<Sink>()
    const connectionCallback = (error: unknown) => error && sinks.forEach((sink) => sink.error(error))
    const options = { reconnect: retries > 0, connectionParams: { apiKey }, connectionCallback }
    const stock = new SubscriptionClient(socketUrl(url), options, WebSocket)
    return client(
      (request, sink) => (sinks.add(sink), stock.request(request).subscribe(sink).unsubscribe),
      () => stock.close(),
    )
  },

  sse(url, { apiKey, retries = 500 } = {}) {
    const headers: Record<string, string> = apiKey ? { authorization: `Bearer ${apiKey}` } : {}
    const stock = createSseClient({ url: `${url}/graphql`, headers, retryAttempts: retries, retry: soon })
    return client(stock.subscribe, stock.dispose)
  },
}
