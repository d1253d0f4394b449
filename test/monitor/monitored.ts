import { onTestFinished } from 'vitest'
import { apiSettings, limitSettings } from '../../src/api/settings'
import type { ChainSource } from '../../src/chain/settings'
import { startMonitor, type MonitorOptions } from '../../src/monitor'
import { serveMonitor } from '../../src/monitor/server'

export async function openMonitor(
  source: ChainSource,
  options: MonitorOptions & { api?: object; limits?: object } = {},
) {
  const monitor = startMonitor(source, options)
  const server = await serveMonitor(monitor, {
    host: '127.0.0.1',
    port: 0,
    api: apiSettings.parse(options.api ?? {}),
    limits: limitSettings.parse(options.limits ?? {}),
  })
  return {
    url: server.url,
    async get(
      path: string,
      query: Record<string, unknown> = {},
    ): Promise<{ status: number; result?: any; error?: string }> {
      const response = await fetch(`${server.url}/api/${path}?${new URLSearchParams(query as Record<string, string>)}`)
      return { status: response.status, ...((await response.json()) as object) }
    },
    /** One endpoint's `chain_…` samples, by what is left of their names and labels: `referenda{system="OPENGOV"}`. */
    async gauges(endpoint: string): Promise<Record<string, number>> {
      const lines = (await (await fetch(`${server.url}/metrics`)).text()).split('\n')
      const label = `endpoint="${endpoint}"`
      return Object.fromEntries(
        lines
          .filter((line) => line.startsWith('chain_') && line.includes(label))
          .map((line) => line.slice('chain_'.length).replace(`{${label}}`, '').replace(`${label},`, ''))
          .map((line) => [line.slice(0, line.lastIndexOf(' ')), Number(line.slice(line.lastIndexOf(' ')))]),
      )
    },
    close: () => Promise.all([server.close(), monitor.close()]),
  }
}

/** Closed when the test ends. */
export async function monitorOf(...args: Parameters<typeof openMonitor>) {
  const monitor = await openMonitor(...args)
  onTestFinished(async () => void (await monitor.close()))
  return monitor
}
