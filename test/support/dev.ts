import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { startDevService, type DevOptions } from '../../src/service/dev-service'
import type { Settings } from '../../src/service/settings'
import { clientOf } from './client'
import { createTestDatabase, type DatabaseKind } from './database'
import { testSettings } from './settings'

export interface TestDevOptions extends Partial<Omit<DevOptions, 'directory' | 'database'>> {
  kind?: DatabaseKind
  settings?: Partial<Settings>
}

export type TestDev = Awaited<ReturnType<typeof startTestDev>>

/** All of `metasave dev` in this process, on free ports, with a client for it. The demo is off unless asked for. */
export async function startTestDev({ kind, settings, ...options }: TestDevOptions = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'metasave-dev-'))
  const testDatabase = await createTestDatabase(kind)
  const service = await startDevService(
    { ...testSettings(testDatabase.settings), ...settings },
    { directory, database: testDatabase.settings, rpcPort: 0, demo: false, finalityMs: 500, ...options },
  )
  return {
    ...clientOf(service.url, service.finished),
    url: service.url,
    rpcUrl: service.chain.url,
    chain: service.chain,
    /** For SQL. */
    database: service.database,
    testDatabase,
    async close() {
      await service.close()
      await testDatabase.drop()
      rmSync(directory, { recursive: true })
    },
  }
}
