import type { DevOptions } from '../../src/service/dev-service'
import type { Settings } from '../../src/service/settings'
import { runTestChain, type TestChain } from '../../src/testing/test-chain'
import { createTestDatabase } from './database'
import { testSettings } from './settings'

export interface TestDevOptions extends Partial<Omit<DevOptions, 'directory' | 'database' | 'rpcPort'>> {
  settings?: Partial<Settings>
}

const PACE = { finalityMs: 500, idleBlockMs: 6000 }

/** The chain of `metasave-indexer/testing`, with settings as objects, and on the quickest kind of database. */
export async function startTestDev({ settings, ...options }: TestDevOptions = {}): Promise<TestChain> {
  const { settings: database, drop } = await createTestDatabase()
  const chain = await runTestChain({ ...testSettings(database), ...settings }, { ...PACE, ...options, database })
  return { ...chain, close: () => chain.close().then(drop) }
}
