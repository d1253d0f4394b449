import { Worker } from 'node:worker_threads'
import { createBirpc, type BirpcReturn } from 'birpc'
import type { Hex } from '../chain/chain'
import { packagePath } from '../package'
import type { ExecutorCalls, StateCalls, Version } from './executor-thread'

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

const states = new Map<number, State>()
let callCount = 0
let thread: BirpcReturn<ExecutorCalls, StateCalls> | undefined

function executor() {
  if (thread) return thread
  const worker = new Worker(packagePath('lib/devnet/executor-thread.js'), { execArgv: [] })
  return (thread = createBirpc<ExecutorCalls, StateCalls>(
    {
      get: (call, key) => states.get(call)!.get(key) ?? undefined,
      nextKey: (call, prefix, after) => states.get(call)!.keys(prefix, 1, after)[0],
    },
    { post: (message) => worker.postMessage(message), on: (receive) => worker.on('message', receive), timeout: -1 },
  ))
}

/** Calls a function of the runtime, on a thread of its own. The state is left as it is. */
export async function execute(
  code: Hex,
  state: State,
  name: string,
  input: Hex,
): Promise<{ output: Hex; diff: StorageDiff }> {
  const call = callCount++
  states.set(call, state)
  const outcome = await executor()
    .execute(call, code, name, input)
    .finally(() => states.delete(call))
  if ('Error' in outcome) throw new RuntimeTrap(outcome.Error)
  return { output: outcome.Call.result, diff: outcome.Call.storageDiff.map(([key, value]) => [key, value ?? null]) }
}

export function versionOf(code: Hex): Promise<Version> {
  return executor().versionOf(code)
}
