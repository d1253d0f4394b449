import { Runtime } from '@subsquid/substrate-runtime'
import type { BlockId } from '../../../src/chain/chain'
import { truthOf } from '../../support/truth'
import type { RealNode } from './real-node'

let runtime: Runtime | undefined

/** Metasave's entries and permissions in the node's own storage. The suite's upgrade changes none of their types. */
export async function storedState({ call }: RealNode, { hash }: BlockId) {
  runtime ??= new Runtime(await call('state_getRuntimeVersion', hash), await call('state_getMetadata', hash))
  const pallet = runtime.encodeStorageKey('Metasave.WorldDataMap').slice(0, 34)
  const pairs: [string, string][] = []
  for (const key of await call('state_getKeys', pallet, hash))
    pairs.push([key, await call('state_getStorage', key, hash)])
  return truthOf(runtime, (prefix) => pairs.filter(([key]) => key.startsWith(prefix)))
}
