import { messageOf } from '../errors'
import { log } from '../log'
import { startService, type Service, type ServiceOptions } from './service'
import type { Settings } from './settings'
import { squidsOf, subjectsOf } from './subjects'

/** The service, started anew on its port whenever a squid's files change. Until they load again, the old code runs on. */
export async function startReloadingService(settings: Settings, options: ServiceOptions): Promise<Service> {
  const closing = new AbortController()
  if (options.signal?.aborted) closing.abort()
  options.signal?.addEventListener('abort', () => closing.abort(), { once: true })
  const { signal } = closing
  const load = () => squidsOf(settings, { isCodeVersion: true, signal })

  const first = await load()
  if (!first) return startService(settings, options)
  const { SquidWatch } = await import('../squids/project/watch.js')
  const watch = new SquidWatch(first.list)
  let service = await startService(settings, { ...options, squids: first, signal })
  const { url } = service

  async function nextSquids() {
    await watch.changed(signal)
    const squids = (await load())!
    watch.follow(squids.list)
    try {
      await (await import('./serving.js')).checkApi([...subjectsOf(settings), ...squids.subjects])
      return squids
    } catch (error) {
      squids.close()
      throw error
    }
  }

  async function supervise(): Promise<void> {
    while (!signal.aborted) {
      const loading = nextSquids().catch((error: unknown) => {
        if (!signal.aborted) log.error(`${messageOf(error)}\nThe code from before runs on.`)
      })
      const squids = await Promise.race([loading, service.finished])
      if (!squids) continue
      await service.close()
      const port = Number(new URL(url).port)
      service = await startService({ ...settings, port }, { ...options, squids, signal })
      log.info(`Reloaded ${squids.list.map(({ name }) => name).join(', ')}.`)
    }
  }

  const finished = supervise()
    .catch((error: unknown) => (signal.aborted ? undefined : Promise.reject(error)))
    .finally(() => closing.abort())
    .then(() => service.finished)
  const settled = finished.catch(() => {})
  return {
    url,
    get database() {
      return service.database
    },
    finished,
    close: () => (closing.abort(), settled),
  }
}
