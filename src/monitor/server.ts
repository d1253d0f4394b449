import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { ApiKeys } from '../api/access/api-keys'
import { messageOf, UserError } from '../errors'
import { metrics } from '../metrics'
import type { Monitor } from './index'
import { sendJson, type MonitorRoute } from './routes/routes'

export interface MonitorServerOptions {
  host: string
  port: number
  keys: string[]
}

/** Serves a monitor by itself. The API's server would bring a database and a GraphQL schema with it. */
export async function serveMonitor(monitor: Monitor, { host, port, keys }: MonitorServerOptions) {
  const routes = new Map([...monitor.routes, ...statusRoutes(monitor)].map((route) => [route.path, route]))
  const apiKeys = new ApiKeys(keys)

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(`http://localhost${request.url!.startsWith('/') ? request.url : '/'}`)
    const route = routes.get(url.pathname)
    response.setHeader('x-content-type-options', 'nosniff')
    if (!route) return sendJson(response, 404, { error: 'No such route. They are listed at /api/openapi.json.' })
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      return sendJson(response.setHeader('allow', 'GET, HEAD'), 405, { error: 'This route takes GET.' })
    }
    if (!route.isPublic) apiKeys.check(apiKeys.offeredBy(request))
    await route.handle({ url, response })
  }

  const server = createServer((request, response) => {
    serve(request, response).catch((error: unknown) => {
      const isRefused = error instanceof UserError && error.code === 'UNAUTHENTICATED'
      sendJson(response, isRefused ? 401 : 500, { error: messageOf(error) })
    })
  })
  await once(server.listen(port, host.replace(/^\[|\]$/g, '')), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EADDRINUSE'
      ? new UserError('PORT_IN_USE', `Port ${port} on ${host} is in use. Choose another with --port.`)
      : new UserError(
          'CANNOT_LISTEN',
          `Cannot listen on ${host}, port ${port} (${error.code}). Check --host and --port.`,
        )
  })
  const bound = server.address() as AddressInfo
  return {
    url: `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`,
    async close(): Promise<void> {
      server.close()
      server.closeAllConnections()
      await once(server, 'close')
    },
  }
}

function statusRoutes(monitor: Monitor): MonitorRoute[] {
  const send = (response: ServerResponse, status: number, text: string, type = 'text/plain; charset=utf-8') =>
    void response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(text)
  return [
    { method: 'GET', path: '/healthz', isPublic: true, handle: ({ response }) => send(response, 200, 'ok\n') },
    {
      method: 'GET',
      path: '/readyz',
      isPublic: true,
      handle: ({ response }) => send(response, monitor.readiness() ? 503 : 200, `${monitor.readiness() ?? 'ok'}\n`),
    },
    {
      method: 'GET',
      path: '/metrics',
      handle: async ({ response }) => send(response, 200, await metrics.metrics(), metrics.contentType),
    },
  ]
}
