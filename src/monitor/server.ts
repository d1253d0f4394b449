import { isLoopback } from '../api/access/clients'
import { Drain } from '../api/drain'
import { resolveAddress } from '../api/listen'
import type { Site } from '../api/router'
import { resolveLimits, type ApiSettings, type LimitSettings } from '../api/settings'
import { serveSite } from '../api/site-server'
import { statusRoutes } from '../api/status-routes'
import type { Monitor } from './index'

export interface MonitorServerOptions {
  /** Aborts when the process is told to stop. */
  stop?: AbortSignal
  host: string
  port: number
  api: ApiSettings
  limits: LimitSettings
}

/** Serves a monitor by itself, with no database and no GraphQL. */
export async function serveMonitor(monitor: Monitor, { host, port, api, ...options }: MonitorServerOptions) {
  const drain = new Drain(api.drainMs, options.stop)
  const site: Site = {
    routes: [...monitor.routes, ...statusRoutes(() => drain.probe() ?? monitor.readiness())],
    nothingAt: () => 'No such route. They are listed at /api/openapi.json.',
    // As the Polkadot API Server writes it.
    bodyOfRefusal: ({ message }) => ({ error: message }),
  }
  const place = await resolveAddress(host, port)
  const { url, close } = await serveSite(
    site,
    place,
    api,
    resolveLimits(options.limits, api, isLoopback(place.address)),
  )
  return { url, close: () => drain.wait().then(close) }
}
