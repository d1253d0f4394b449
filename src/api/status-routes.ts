import type { ServerResponse } from 'node:http'
import type { PlainCall, Route } from '../request/route'
import { metrics } from '../metrics'
import { sendText } from './transports/compression'

const send = (response: ServerResponse, status: number, text: string, type = 'text/plain; charset=utf-8') =>
  sendText(response.setHeader('cache-control', 'no-store'), status, type, Buffer.from(text))

/** What operators' tools ask. `readiness` gives null, or else the reason why the server is not ready. */
export const statusRoutes = (readiness: () => Promise<string | null> | string | null): Route<PlainCall>[] => [
  { method: 'GET', path: '/healthz', isPublic: true, handle: ({ response }) => send(response, 200, 'ok\n') },
  {
    method: 'GET',
    path: '/readyz',
    isPublic: true,
    async handle({ response }) {
      const reason = await readiness()
      await send(response, reason === null ? 200 : 503, `${reason ?? 'ok'}\n`)
    },
  },
  {
    method: 'GET',
    path: '/metrics',
    handle: async ({ response }) => send(response, 200, await metrics.metrics(), metrics.contentType),
  },
]
