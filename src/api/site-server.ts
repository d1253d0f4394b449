import type { Server } from 'node:http'
import { guardConnections, listen, type ListenAddress } from './listen'
import { Router, type Site } from './router'
import type { ApiSettings, Limits } from './settings'
import { createApiServer } from './stand-in'

const CLOSE_GRACE_MS = 3000

export interface ApiServer {
  url: string
  /** Ends subscribers so that they connect again and resume, and goes on serving. */
  dismiss(): void
  /** Ends subscribers so that they connect again and resume, and lets requests that are under way finish. */
  close(): Promise<void>
}

/** `server` may have the port already. */
export async function serveSite(
  site: Site,
  place: ListenAddress,
  api: ApiSettings,
  limits: Limits,
  server: Server = createApiServer(),
): Promise<ApiServer> {
  const router = new Router(site, api, limits)
  const { graphql } = site
  // A stand-in's connections were held to no limit.
  server.removeAllListeners('request').closeAllConnections()
  server.on('request', (request, response) => void router.request(request, response))
  if (graphql) server.on('upgrade', (request, socket, head) => void router.upgrade(graphql, request, socket, head))
  const sockets = guardConnections(server, (socket) => router.connect(socket))
  const url = await listen(server, place)

  async function close(): Promise<void> {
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
  return { url, dismiss: () => router.dismiss(), close: () => (closing ??= close()) }
}
