import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import { blake2 } from './blake2'
import type { CallData, State } from './block'
import { carriedCalls, readCall } from './carried-calls'
import { locateFields } from './fields'
import { KnownCalls } from './known-calls'
import { perRuntime } from './per-runtime'
import type { Contents } from './read-block'
import { unlessUnreadable } from './state'
import { wrappersOf } from './wrappers'

/** The multisig pallets that keep calls in storage, as they did until late 2022. */
export const storingPalletsOf = perRuntime((runtime) => {
  const multisigs = [...wrappersOf(runtime).calls.values()].filter(({ report }) => report === 'multisig')
  return [...new Set(multisigs.map(({ pallet }) => pallet))].filter((pallet) =>
    runtime.hasStorageItem(`${pallet}.Calls`),
  )
})

/** The calls that multisigs ran in a block, by hash. An approval by hash alone runs the call that was stored. */
export async function findStoredCalls(
  runtime: Runtime,
  contents: Contents,
  before: State,
): Promise<Map<Hex, CallData>> {
  const found = new Map<Hex, CallData>()
  const known = new KnownCalls(runtime, contents.extrinsics, blake2)
  for (const pallet of storingPalletsOf(runtime)) {
    for (const { name, args } of contents.events) {
      if (name !== `${pallet}.MultisigExecuted`) continue
      const { getters } = locateFields(runtime, runtime.events.get(name).fields, { callHash: { sorts: ['bytes'] } })
      if (!getters) continue
      const hash: Hex = getters.callHash(args)
      const stored = known.get(hash) ? null : await unlessUnreadable(() => before.get(`${pallet}.Calls`, hash))
      const call = stored ? readCall(runtime, stored[0]) : known.get(hash)
      if (call) found.set(hash, call)
    }
  }
  return found
}

/** It may run a call that its arguments do not show. */
export function runsStoredCall(runtime: Runtime, call: CallData): boolean {
  const pallets = storingPalletsOf(runtime)
  if (pallets.length === 0) return false
  if (pallets.some((pallet) => call.name === `${pallet}.approve_as_multi`)) return true
  return carriedCalls(runtime, call).some((inner) => runsStoredCall(runtime, inner))
}
