import { z } from 'zod'
import { VERSION } from '../../package'
import { forkOptions } from '../options'
import { chainMethods } from './chain-methods'
import { method, type ChainParts, type Method, type Methods } from './method'
import { proofMethods } from './proof-methods'
import { stateMethods } from './state-methods'
import { transactionMethods } from './transaction-methods'

/** Other names that a node answers to. */
const ALIASES = {
  account_nextIndex: 'system_accountNextIndex',
  chain_getFinalisedHead: 'chain_getFinalizedHead',
  chain_getHead: 'chain_getBlockHash',
  chain_getRuntimeVersion: 'state_getRuntimeVersion',
  chain_subscribeFinalisedHeads: 'chain_subscribeFinalizedHeads',
  chain_subscribeNewHead: 'chain_subscribeNewHeads',
  chain_subscribeRuntimeVersion: 'state_subscribeRuntimeVersion',
  chain_unsubscribeFinalisedHeads: 'chain_unsubscribeFinalizedHeads',
  chain_unsubscribeNewHead: 'chain_unsubscribeNewHeads',
  chain_unsubscribeRuntimeVersion: 'state_unsubscribeRuntimeVersion',
  state_callAt: 'state_call',
  state_getKeysPagedAt: 'state_getKeysPaged',
  state_getStorageAt: 'state_getStorage',
  state_getStorageHashAt: 'state_getStorageHash',
  state_getStorageSizeAt: 'state_getStorageSize',
}

function systemMethods({ archive }: ChainParts): Methods {
  const startingBlock = archive.best.height
  return {
    system_name: () => 'Metasave development chain',
    system_version: () => VERSION,
    system_chain: () => 'Development',
    system_chainType: () => 'Development',
    system_properties: () => ({ ss58Format: 42, tokenDecimals: 12, tokenSymbol: 'UNIT' }),
    system_health: () => ({ peers: 0, isSyncing: false, shouldHavePeers: false }),
    system_peers: () => [],
    system_nodeRoles: () => ['Authority'],
    system_syncState: () => ({ startingBlock, currentBlock: archive.best.height, highestBlock: archive.best.height }),
  }
}

const milliseconds = z.number().int().nonnegative()

function devMethods({ author }: ChainParts): Methods {
  return {
    dev_fork: method([forkOptions.default({})], (options) => author.fork(options)),
    dev_heads: () => author.heads,
    dev_newBlock: () => author.newBlock(),
    dev_setTime: method([milliseconds], (time) => author.moveClock(() => time)),
    dev_advanceTime: method([milliseconds], (span) => author.moveClock((now) => now + span)),
    dev_holdFinality: method([z.boolean().default(true)], (isHeld) => author.holdFinality(isHeld)),
    dev_isFinalityHeld: () => author.isFinalityHeld,
    dev_finalize: () => author.finalizeBest(),
  }
}

export function allMethods(parts: ChainParts): Map<string, Method> {
  const groups = [chainMethods, stateMethods, proofMethods, transactionMethods, systemMethods, devMethods]
  const methods = new Map(groups.flatMap((group) => Object.entries(group(parts))))
  for (const [alias, name] of Object.entries(ALIASES)) methods.set(alias, methods.get(name)!)
  // polkadot.js warns of each listed method that it does not know.
  const listed = () => [...methods.keys()].filter((name) => !name.startsWith('dev_')).sort()
  return methods.set('rpc_methods', () => ({ methods: listed() }))
}
