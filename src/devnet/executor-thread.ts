// The one file that reaches into chopsticks. Only its executor is used: its own chain keeps 500 blocks, in memory,
// as a stack of layers, and has neither finality nor a queue for future nonces.
import { parentPort } from 'node:worker_threads'
import { createBirpc } from 'birpc'
import type { Hex, RuntimeVersion } from '../chain/chain'

/** How the thread reads the state of a running call. */
export interface StateCalls {
  get(call: number, key: Hex): Hex | undefined
  nextKey(call: number, prefix: Hex, after: Hex): Hex | undefined
}

export type Version = RuntimeVersion & { transactionVersion: number }
type Outcome = { Call: { result: Hex; storageDiff: [Hex, Hex | undefined][] } } | { Error: string }

const executor = import('@acala-network/chopsticks-executor')
const offchain = () => Promise.reject(new Error('The development chain has no offchain workers'))
const textOf = (hex: Hex) => Buffer.from(hex.slice(2), 'hex').toString()

const calls = {
  async execute(call: number, wasm: Hex, name: string, input: Hex): Promise<Outcome> {
    const strict = { mockSignatureHost: 0, allowUnresolvedImports: false, runtimeLogLevel: 0, storageProofSize: 0 }
    return (await executor).run_task(
      { id: call, wasm, calls: [[name, [input]]], ...strict },
      {
        getStorage: (key) => state.get(call, key),
        getNextKey: (prefix, key) => state.nextKey(call, prefix, key),
        offchainGetStorage: offchain,
        offchainTimestamp: offchain,
        offchainRandomSeed: offchain,
        offchainSubmitTransaction: offchain,
      },
    )
  },

  async versionOf(wasm: Hex): Promise<Version> {
    const version = await (await executor).get_runtime_version(wasm)
    return { ...version, specName: textOf(version.specName), implName: textOf(version.implName) }
  },
}
export type ExecutorCalls = typeof calls

const state = createBirpc<StateCalls, ExecutorCalls>(calls, {
  post: (message) => parentPort!.postMessage(message),
  on: (receive) => parentPort!.on('message', receive),
  timeout: -1,
})
