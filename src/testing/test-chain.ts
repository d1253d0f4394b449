import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { BlockId } from '../chain/chain'
import type { Fork, ForkOptions } from '../devnet/options'
import { UserError } from '../errors'
import { startDevService, type DevOptions } from '../service/dev-service'
import type { Settings } from '../service/settings'
import { accountWriter, ADDRESSES, type AccountName, type AccountWriter } from './accounts'
import { untilIndexed } from './indexed'
import { millisecondsOf, type Time } from './options'
import { queryAt, type Query } from './query'

export interface TestChain {
  /** Of the API and the explorer, with no path. The SDKs take this one. */
  url: string
  graphqlUrl: string
  /** Of the chain, for WebSocket. */
  rpcUrl: string
  /** The addresses of the development accounts. Alice owns game 0, and Bob game 1. */
  accounts: Readonly<Record<AccountName, string>>

  /** Writes as that account. A write resolves once it is in a block, which the index may not have yet. */
  as(account: AccountName): AccountWriter
  /** Waits until the index and every squid have what the chain has now. It throws the error of a squid that failed. */
  indexed(options?: { timeoutMs?: number }): Promise<void>
  /** Gives the answer's `data`, or throws `QueryFailed`. */
  query: Query
  /** Gives the rows as `pg` parses them. A squid's tables are in the schema of its name. */
  sql<Row = Record<string, unknown>>(text: string, values?: unknown[]): Promise<Row[]>

  /** Makes a block now, with the writes that wait for a fixed block time. */
  newBlock(): Promise<BlockId>
  /** Moves the chain's clock forward to this time, from which it runs on, and makes a block. */
  setTime(time: Time): Promise<BlockId>
  /** The same, by this many ms. */
  advanceTime(ms: number): Promise<BlockId>
  /** Finalizes all blocks so far and no later one, so that exactly the later ones can be forked. Gives the last. */
  holdFinality(): Promise<BlockId>
  /** Finalizes all blocks so far, and lets finality go on. Gives the last. */
  releaseFinality(): Promise<BlockId>
  /** Orphans blocks that are not final, by default all of them, and with them their writes. */
  fork(options?: ForkOptions): Promise<Fork>

  /** Stops everything, and removes the scratch folder. */
  close(): Promise<void>
}

export async function runTestChain(
  settings: Settings,
  options: Partial<Omit<DevOptions, 'directory' | 'rpcPort'>>,
): Promise<TestChain> {
  const { demo = false, finalityMs = 100, idleBlockMs = 0 } = options
  const directory = mkdtempSync(join(tmpdir(), 'metasave-test-chain-'))
  const removeScratch = () => rmSync(directory, { recursive: true, force: true })
  const devOptions = { ...options, demo, finalityMs, idleBlockMs, directory, rpcPort: 0 }
  const service = await startDevService(settings, devOptions).catch((error: unknown) => {
    removeScratch()
    throw error
  })
  const { url, chain, writers, database } = service

  let ending: unknown
  service.finished.catch((error: unknown) => (ending ??= error))
  /** A test hears why all has stopped, and not of the refused connection that follows from it. */
  async function whileRunning<Result>(work: () => Promise<Result>): Promise<Result> {
    if (ending) throw ending
    return work().catch((error: unknown) => Promise.reject(ending ?? error))
  }

  const graphqlUrl = `${url}/graphql`
  const query = queryAt(graphqlUrl, settings.api.keys[0])
  const finalizeAll = (isHeld: boolean) => whileRunning(() => chain.holdFinality(isHeld).then(chain.finalize))
  const testChain: TestChain = {
    url,
    graphqlUrl,
    rpcUrl: chain.url,
    accounts: ADDRESSES,
    as: (account) => accountWriter((write) => whileRunning(() => writers.use(account, write))),
    indexed: ({ timeoutMs = 60_000 } = {}) =>
      whileRunning(async () => untilIndexed(query, await chain.heads(), timeoutMs)),
    query: (text, variables) => whileRunning(() => query(text, variables)),
    sql: (text, values) => whileRunning(() => database.query(text, values)),
    newBlock: () => whileRunning(chain.newBlock),
    setTime: (time) => whileRunning(() => chain.setTime(millisecondsOf('setTime', time))),
    advanceTime: (ms) => whileRunning(() => chain.advanceTime(ms)),
    holdFinality: () => finalizeAll(true),
    releaseFinality: () => finalizeAll(false),
    fork: (forkOptions) => whileRunning(() => writers.acrossFork(() => chain.fork(forkOptions))),
    async close() {
      ending ??= new UserError('TEST_CHAIN_CLOSED', 'This test chain has been closed.')
      await service.close().finally(removeScratch)
    },
  }

  try {
    // Games that are still starting cannot be stopped, and would keep the process alive.
    await service.demo
    await testChain.indexed()
  } catch (error) {
    await testChain.close()
    throw error
  }
  return testChain
}
