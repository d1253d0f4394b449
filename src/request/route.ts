import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Context } from './context'

/** All that a route gets where there is no index. */
export interface PlainCall {
  request: IncomingMessage
  response: ServerResponse
  url: URL
  /** The groups of the route's pattern. */
  parameters: string[]
  /** Held to the limit on a body's size. */
  body(): Promise<Buffer>
}

export interface RouteCall extends PlainCall {
  context: Context
  /** The `Cache-Control` for an answer with an ETag, by whether it stands on a finalized block. */
  cacheControl(isFinal: boolean): string
}

/** An HTTP route beside `/graphql`. A `UserError` that it throws becomes a JSON error. */
export interface Route<Call = RouteCall> {
  method: 'GET' | 'POST'
  path: string | RegExp
  /** Only pages of this server's own origin, and clients that are no page, may call it. */
  isSameOriginOnly?: boolean
  /** It needs no API key. */
  isPublic?: boolean
  /** It is taken only by a browser, and only where no other route has the path. */
  isFallback?: boolean
  /** Its answers may be megabytes from the database. */
  isBulky?: boolean
  handle(call: Call): Promise<void> | void
}
