import { TOO_BIG, type Chain, type Hex } from '../chain/chain'
import { StateUnavailable } from '../chain/errors'
import type { Decoded } from '../decode/block'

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
  const methods: Record<string, (...params: Decoded[]) => Promise<unknown>> = {
    state_getStorageAt: async (key, at) => (await values([key], at))[0],
    state_queryStorageAt: async (asked: Hex[], at) => [
      { changes: (await values(asked, at)).map((value, place) => [asked[place], value]) },
    ],
    state_getKeys: (prefix, at) => keys(prefix, Infinity, null, at),
    state_getKeysPaged: keys,
  }
  return {
    call: (method: string, params: unknown[] = []) => methods[method]?.(...params) ?? chain.request(method, params),
  }
}
