import { afterAll, vi } from 'vitest'

// The tests run file after file in one process, since loading the libraries anew would take half of its time.
// So each file leaves nothing behind, and the next evaluates our own modules afresh.

afterAll(() => {
  vi.useRealTimers()
  vi.restoreAllMocks()
  vi.unstubAllEnvs()
  vi.unstubAllGlobals()
  vi.resetModules()
  // Decorators have listed our classes in these two registries.
  for (const name of ['TypeGraphQLMetadataStorage', 'typeormMetadataArgsStorage'])
    Reflect.deleteProperty(globalThis, name)
})
