import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Context } from './context'

export interface RouteCall {
  request: IncomingMessage
  response: ServerResponse
  url: URL
  /** The groups of the route's pattern. */
  parameters: string[]
  context: Context
}

/** An HTTP route beside `/graphql`. A `UserError` that it throws becomes a JSON error. */
export interface Route {
  method: 'GET' | 'POST'
  path: string | RegExp
  /** Only pages of this server's own origin, and clients that are no page, may call it. */
  isSameOriginOnly?: boolean
  handle(call: RouteCall): Promise<void> | void
}

/** What one subject adds to the API. */
export interface ApiPart {
  /** type-graphql resolver classes. */
  resolvers: (new () => object)[]
  routes?: Route[]
}
