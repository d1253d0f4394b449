// The one file that reaches into chopsticks. Only its executor is used: its own chain keeps 500 blocks, in memory,
// as a stack of layers, and has neither finality nor a queue for future nonces.
import {
  emptyTaskHandler,
  getRuntimeVersion,
  runTask,
  type RuntimeVersion,
} from '@acala-network/chopsticks-core/wasm-executor/index'
import type { Hex } from '../chain/chain'

type Prefixed = `0x${string}`

/** The storage of one block. */
export interface State {
  get(key: Hex): Hex | null
  /** The first `count` keys under `prefix` that sort after `after`. */
  keys(prefix: Hex, count: number, after?: Hex): Hex[]
}

/** A null value deletes its key. */
export type StorageDiff = [key: Hex, value: Hex | null][]

/** The runtime has no such function, or stopped in the middle of it. */
export class RuntimeTrap extends Error {}

/** Calls a function of the runtime, on a thread of its own. The state is left as it is. */
export async function execute(
  code: Hex,
  state: State,
  name: string,
  input: Hex,
): Promise<{ output: Hex; diff: StorageDiff }> {
  const response = await runTask(
    {
      wasm: code as Prefixed,
      calls: [[name, [input as Prefixed]]],
      mockSignatureHost: false,
      allowUnresolvedImports: false,
      runtimeLogLevel: 0,
    },
    {
      ...emptyTaskHandler,
      getStorage: async (key) => state.get(key) ?? undefined,
      getNextKey: async (prefix, key) => state.keys(prefix, 1, key)[0],
    },
  )
  if ('Error' in response) throw new RuntimeTrap(response.Error)
  // A deleted value comes as undefined, whatever its type says.
  return { output: response.Call.result, diff: response.Call.storageDiff.map(([key, value]) => [key, value ?? null]) }
}

export function versionOf(code: Hex): Promise<RuntimeVersion> {
  return getRuntimeVersion(code as Prefixed)
}
