import { EntitySqlPrinter } from '@subsquid/openreader/lib/sql/printer'
import { afterAll, vi } from 'vitest'

// `npm test` runs file after file in one process, since loading the libraries anew would take half of its time.
// So each file leaves nothing behind, and the next evaluates our own modules afresh.

const printerMethods = Object.getOwnPropertyDescriptors(EntitySqlPrinter.prototype)

afterAll(() => {
  vi.useRealTimers()
  vi.restoreAllMocks()
  vi.unstubAllEnvs()
  vi.unstubAllGlobals()
  vi.resetModules()
  // Our modules have wrapped these methods, and listed their classes in these two registries.
  Object.defineProperties(EntitySqlPrinter.prototype, printerMethods)
  for (const name of ['TypeGraphQLMetadataStorage', 'typeormMetadataArgsStorage'])
    Reflect.deleteProperty(globalThis, name)
})
