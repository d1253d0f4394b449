import type { Server } from 'node:http'
import type { Served } from '../request/api-part'
import type { Context } from '../request/context'
import type { Route } from '../request/route'
import { isLoopback } from './access/clients'
import { Caching } from './caching'
import { formatErrors } from './errors'
import { Executor } from './execution/executor'
import { resolveAddress } from './listen'
import { pageRoutes } from './pages'
import type { GraphqlEndpoint, RoutedCall, Site } from './router'
import { buildApiSchema } from './schema/schema'
import { resolveLimits, type ApiSettings, type LimitSettings } from './settings'
import { serveSite, type ApiServer } from './site-server'
import { statusRoutes } from './status-routes'
import { Channels } from './transports/channels'
import { serveGraphql } from './transports/http'
import { webSocketAcceptor } from './transports/websocket'

export interface ServerOptions {
  context: Context
  host: string
  port: number
  api: ApiSettings
  limits: LimitSettings
  routes?: Route[]
  served: Served[]
  /** A stand-in's, which has the port already. */
  held?: Server
}

function graphqlEndpoint(executor: Executor, caching: Caching): GraphqlEndpoint {
  const channels = new Channels()
  return {
    serve: (request, response, lifetime, noMutations) =>
      serveGraphql(request, response, lifetime, executor, channels, caching, noMutations),
    accept: webSocketAcceptor(executor, channels),
    hold(response) {
      const closed = new Promise((resolve) => response.once('close', resolve))
      executor.backlog.hold(response, () => response.writableLength, { drop: () => response.destroy() }, closed)
    },
    dismiss: () => channels.leaveAll(),
  }
}

export async function startServer(options: ServerOptions): Promise<ApiServer> {
  const { context, host, port, api, served, routes = [] } = options
  const place = await resolveAddress(host, port)
  const limits = resolveLimits(options.limits, api, isLoopback(place.address))
  const pointReads = new Set(served.flatMap((part) => part.pointReads ?? []))
  const executor = new Executor(buildApiSchema(served), context, limits, pointReads)
  const isDev = routes.some(({ path }) => path === '/api/dev')
  const caching = new Caching(served, api)
  const withContext = (route: Route): Route<RoutedCall> => ({
    ...route,
    handle: ({ lifetime, ...call }) =>
      route.handle({
        ...call,
        context: executor.contextFor(lifetime, { kind: String(route.path), isBulky: route.isBulky }),
        cacheControl: (isFinal) => caching.controlOfTagged(isFinal),
      }),
  })
  const own = [...statusRoutes(() => context.readiness()), ...pageRoutes(isDev)]
  const site: Site = {
    routes: [...routes, ...own, ...served.flatMap((part) => part.routes ?? [])].map(withContext),
    graphql: graphqlEndpoint(executor, caching),
    nothingAt: (path) => `Nothing is at ${path}. The API is at /graphql.`,
    bodyOfRefusal: (error) => ({ errors: formatErrors(error, limits) }),
  }
  const server = await serveSite(site, place, api, limits, options.held)
  for (const part of served) part.start?.(context)
  return server
}
