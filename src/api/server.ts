import { lookup } from 'node:dns/promises'
import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { messageOf, UserError } from '../errors'
import type { ApiPart, Route } from '../graphql/api-part'
import type { Context } from '../graphql/context'
import { packagePath } from '../package'
import { isLoopback } from './access/clients'
import { Executor } from './execution/executor'
import { pageRoutes } from './pages'
import { Router } from './router'
import { API_PARTS } from './schema/parts'
import { buildApiSchema } from './schema/schema'
import { resolveLimits, type ApiSettings, type LimitSettings } from './settings'
import { statusRoutes } from './status-routes'

/** Under the 30 s after which the legacy client gives a silent server up. */
const KEEP_ALIVE_MS = 12_000
/** Longer than proxies keep an idle connection, so that they close it first and never reuse a closed one. */
const IDLE_MS = 65_000
const CLOSE_GRACE_MS = 3000
/** All of a server's subscribers come back at once after a restart. */
const BACKLOG = 8192

export interface ServerOptions {
  context: Context
  host: string
  port: number
  api: ApiSettings
  limits: LimitSettings
  routes?: Route[]
  /** In place of the product's own resolvers and `schema.graphql`. */
  schema?: { parts: ApiPart[]; entitiesFile: string }
}

export interface ApiServer {
  url: string
  /** Ends subscribers so that they connect again and resume, and lets requests that are under way finish. */
  close(): Promise<void>
}

function listenFailure(error: unknown, host: string, port: number): UserError {
  const { code } = error as NodeJS.ErrnoException
  if (code === 'EADDRINUSE')
    return new UserError(
      'PORT_IN_USE',
      `Port ${port} on ${host} is in use. Stop what uses it, or choose another with --port.`,
    )
  const reason =
    code === 'EACCES'
      ? 'this user may not open that port'
      : code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND' || code === 'EAI_AGAIN'
        ? 'that is no address of this machine'
        : messageOf(error)
  return new UserError('CANNOT_LISTEN', `Cannot listen on ${host}, port ${port}: ${reason}. Check --host and --port.`)
}

/** Puts the limit on connections before the HTTP server's own listener. Gives the sockets that were let in. */
function guardConnections(server: Server, router: Router): Set<Socket> {
  const sockets = new Set<Socket>()
  const speakHttp = server.listeners('connection')
  server.removeAllListeners('connection').on('connection', (socket) => {
    if (!router.connect(socket)) return
    sockets.add(socket.on('close', () => sockets.delete(socket)))
    for (const listener of speakHttp) listener.call(server, socket)
  })
  return sockets
}

export async function startServer(options: ServerOptions): Promise<ApiServer> {
  const { context, host, port, api, routes = [] } = options
  const { parts, entitiesFile } = options.schema ?? { parts: API_PARTS, entitiesFile: packagePath('schema.graphql') }
  const fail = (error: unknown) => Promise.reject(listenFailure(error, host, port))
  const { address } = await lookup(host.replace(/^\[|\]$/g, '')).catch(fail)
  const limits = resolveLimits(options.limits, api, isLoopback(address))
  const executor = new Executor(buildApiSchema(parts, entitiesFile), context, limits)
  const isDev = routes.some(({ path }) => path === '/api/dev')
  const router = new Router(
    executor,
    [...routes, ...statusRoutes, ...pageRoutes(isDev), ...parts.flatMap((part) => part.routes ?? [])],
    api,
  )

  const server = createServer({ keepAliveTimeout: IDLE_MS, headersTimeout: 20_000, requestTimeout: 120_000 })
  server.on('request', (request, response) => void router.request(request, response))
  server.on('upgrade', (request, socket, head) => router.upgrade(request, socket, head))
  const sockets = guardConnections(server, router)
  await once(server.listen({ host: address, port, backlog: BACKLOG }), 'listening').catch(fail)
  const keepAlive = setInterval(() => router.channels.forEach((channel) => channel.keepAlive()), KEEP_ALIVE_MS)

  async function close(): Promise<void> {
    clearInterval(keepAlive)
    const closed = new Promise((resolve) => server.close(resolve))
    router.stop()
    // Node does not count a connection as idle before its first request.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy()
    const idle = setInterval(() => server.closeIdleConnections(), 20)
    const deadline = setTimeout(() => sockets.forEach((socket) => socket.destroy()), CLOSE_GRACE_MS)
    await closed
    clearInterval(idle)
    clearTimeout(deadline)
  }

  let closing: Promise<void> | undefined
  const name = ['0.0.0.0', '::'].includes(address) ? '127.0.0.1' : address.includes(':') ? `[${address}]` : address
  return { url: `http://${name}:${(server.address() as AddressInfo).port}`, close: () => (closing ??= close()) }
}
