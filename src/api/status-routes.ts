import type { ServerResponse } from 'node:http'
import type { Route } from '../request/route'
import { metrics } from '../metrics'

function sendText(response: ServerResponse, status: number, text: string, type = 'text/plain; charset=utf-8'): void {
  response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(text)
}

/** What operators' tools ask. */
export const statusRoutes: Route[] = [
  { method: 'GET', path: '/healthz', isPublic: true, handle: ({ response }) => sendText(response, 200, 'ok\n') },
  {
    method: 'GET',
    path: '/readyz',
    isPublic: true,
    async handle({ response, context }) {
      const reason = await context.readiness()
      sendText(response, reason === null ? 200 : 503, `${reason ?? 'ok'}\n`)
    },
  },
  {
    method: 'GET',
    path: '/metrics',
    handle: async ({ response }) => sendText(response, 200, await metrics.metrics(), metrics.contentType),
  },
]
