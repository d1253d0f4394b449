// `metasave-indexer/testing`: a development chain with its index and squids, for a project's own tests.
import { withTls } from '../settings/tls'
import { checkOptions, type TestChainOptions } from './options'
import { testSettings } from './settings'
import { runTestChain, type TestChain } from './test-chain'

export type { Fork, ForkOptions } from '../devnet/options'
export type { AccountName, AccountWriter } from './accounts'
export type { TestChainOptions, Time } from './options'
export { QueryFailed } from './query'
export type { TestChain }

/**
 * Starts all of `metasave dev` in this process, on free ports and in a scratch folder. It resolves once the index and
 * every squid have the chain's first block. Call `close` when the test ends.
 */
export async function startTestChain(options: TestChainOptions = {}): Promise<TestChain> {
  const { config, squids, reactions, db, ...chainOptions } = checkOptions(options)
  const settings = testSettings({ config, squids, reactions })
  return runTestChain(settings, { ...chainOptions, database: db === undefined ? undefined : withTls(db) })
}
