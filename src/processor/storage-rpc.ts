import type { Runtime } from '@subsquid/substrate-runtime'
import { TOO_BIG, type Chain, type Hex } from '../chain/chain'
import { StateUnavailable } from '../chain/errors'
import type { Decoded } from '../decode/block'
import { perRuntime } from '../decode/per-runtime'

/** The calls that Subsquid's storage types make, answered by the chain: with its retries, and from a recording too. */
export function storageRpc(chain: Chain) {
  const values = async (keys: Hex[], at: Hex) =>
    (await chain.storage(keys, at)).map((value) => {
      if (value === TOO_BIG) throw new StateUnavailable(`A value at block ${at} is too big for the node to send.`)
      return value
    })
  const keys = async (prefix: Hex, count: number, after: Hex | null, at: Hex) => {
    const found: Hex[] = []
    for await (const page of chain.keys(prefix, at, after ?? undefined)) if (found.push(...page) >= count) break
    return found.slice(0, count)
  }
  const reads: Record<string, (...params: Decoded[]) => Promise<unknown>> = {
    state_getStorageAt: async (key, at) => (await values([key], at))[0],
    state_queryStorageAt: async (asked: Hex[], at) => [
      { block: at, changes: (await values(asked, at)).map((value, place) => [asked[place], value]) },
    ],
    state_getKeys: (prefix, at) => keys(prefix, Infinity, null, at),
    state_getKeysPaged: keys,
  }
  const call = (method: string, params: unknown[] = []) => {
    const read = Object.hasOwn(reads, method) ? reads[method] : undefined
    // The block is the last parameter of each. Without one, the node reads at its best.
    return read && params[read.length - 1] ? read(...params) : chain.request(method, params)
  }
  const batchCall = (batch: { method: string; params?: unknown[] }[]) =>
    Promise.all(batch.map(({ method, params }) => call(method, params)))
  return { call, batchCall }
}

const connectors = new WeakMap<Chain, (runtime: Runtime) => Runtime>()

/** The runtime, able to read storage from this chain, as typegen's types expect of a header's. */
export function connectedRuntime(runtime: Runtime, chain: Chain): Runtime {
  let connect = connectors.get(chain)
  if (!connect) {
    const rpc = storageRpc(chain)
    connectors.set(chain, (connect = perRuntime((each): Runtime => Object.create(each, { rpc: { value: rpc } }))))
  }
  return connect(runtime)
}
