import { startService, type ServiceOptions } from '../../src/service/service'
import type { Settings } from '../../src/service/settings'
import { clientOf } from './client'
import { createTestDatabase, type DatabaseKind, type TestDatabase } from './database'
import { testSettings } from './settings'

export interface TestServiceOptions extends ServiceOptions {
  /** A node's URL, or a recording's path. */
  rpc?: string
  replay?: string
  /** One to share or to open again. Left out, a new one is made of `kind`, and dropped on `close`. */
  database?: TestDatabase
  kind?: DatabaseKind
  settings?: Partial<Settings>
}

export type TestService = Awaited<ReturnType<typeof startTestService>>

/** The whole service in this process, on a free port, with a client for it. */
export async function startTestService({ rpc, replay, database, kind, settings, ...options }: TestServiceOptions) {
  const made = database ?? (await createTestDatabase(kind))
  const source = replay ? { replay } : { rpc: rpc ? [rpc] : [] }
  const service = await startService({ ...testSettings(made.settings), source, ...settings }, options)
  return {
    ...clientOf(service.url, service.finished),
    url: service.url,
    /** For SQL. */
    database: service.database,
    testDatabase: made,
    finished: service.finished,
    async close() {
      await service.close()
      if (!database) await made.drop()
    },
  }
}
