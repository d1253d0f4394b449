import { TOO_BIG, type Chain } from '../../chain/chain'
import type { ChainMethod, HostCalls } from './protocol'

/** The service's chain, as far as decoding and reading storage need it. */
export function remoteChain(host: HostCalls): Chain {
  const methods: ChainMethod[] = ['identity', 'hashAt', 'header', 'block', 'runtimeVersion', 'metadata', 'request']
  const state: Pick<Chain, 'storage' | 'keys'> = {
    storage: async (keys, at) => (await host.storage(keys, at)).map((value) => (value === false ? TOO_BIG : value)),
    async *keys(prefix, at, after) {
      for (let page; (page = await host.keys(prefix, at, after)).length > 0; after = page.at(-1)) yield page
    },
  }
  const plain = methods.map((method) => [method, (...parameters: unknown[]) => host.chain(method, parameters)])
  return { ...Object.fromEntries(plain), ...state }
}
