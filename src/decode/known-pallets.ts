import type { Runtime } from '@subsquid/substrate-runtime'
import { TypeKind } from './metadata-types'
import { perRuntime } from './per-runtime'

// A runtime names its pallets as it likes, all but `System`. These are known by what they hold.

/** The pallets that have all of these storage items, in the runtime's order. */
export function palletsWith(runtime: Runtime, ...items: string[]): string[] {
  const { storage } = runtime.description
  return Object.keys(storage).filter((pallet) => items.every((item) => item in storage[pallet].items))
}

/** How the runtime's source spells the type of a pallet's events, like `pallet_balances::Event<Runtime, Instance1>`. */
export function sourceOf(runtime: Runtime, pallet: string): string {
  const { types, event } = runtime.description
  const all = types[event]
  const [field] = (all.kind === TypeKind.Variant && all.variants.find(({ name }) => name === pallet)?.fields) || []
  return (field as { typeName?: string } | undefined)?.typeName ?? ''
}

/** Of the instances of one pallet, the only one, or else the one that has no number. */
export function defaultInstanceOf(runtime: Runtime, all: string[]): string | null {
  const plain = all.length > 1 ? all.filter((pallet) => !/Instance/.test(sourceOf(runtime, pallet))) : all
  return plain.length === 1 ? plain[0] : null
}

/** The pallet of the native token. Further instances of it keep other tokens. */
export const balancesPalletOf = perRuntime((runtime): string | null => {
  if (Object.values(runtime.events.definitions).some(({ pallet }) => pallet === 'Balances')) return 'Balances'
  const all = palletsWith(runtime, 'TotalIssuance').filter(
    (pallet) => runtime.hasConstant(`${pallet}.ExistentialDeposit`) && runtime.hasEvent(`${pallet}.Transfer`),
  )
  return defaultInstanceOf(runtime, all)
})

export const timestampPalletOf = perRuntime((runtime) => palletsWith(runtime, 'Now', 'DidUpdate')[0] ?? 'Timestamp')
