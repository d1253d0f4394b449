import type { Runtime } from '@subsquid/substrate-runtime'
import { accountTypeOf } from './account-type'
import { AddressFormat } from './address'
import { TypeKind } from './metadata-types'

const GENERIC_PREFIX = 42

/**
 * The runtime's prefix, which wallets follow. The chain spec's counts only where the runtime states none of its own:
 * the generic one is what a runtime has until its makers choose.
 */
export function ss58PrefixOf(ofRuntime: number | undefined, properties: Record<string, unknown> | undefined): number {
  const [ofSpec] = [properties?.ss58Format].flat()
  if (isOwnPrefix(ofRuntime)) return ofRuntime
  return Number.isInteger(ofSpec) ? (ofSpec as number) : GENERIC_PREFIX
}

export function isOwnPrefix(ofRuntime: number | undefined): ofRuntime is number {
  return ofRuntime !== undefined && ofRuntime !== GENERIC_PREFIX
}

/** How a chain writes accounts under this runtime. `properties` are the node's. */
export function addressFormatOf(runtime: Runtime, properties: Record<string, unknown> | undefined): AddressFormat {
  const stated = runtime.hasConstant('System.SS58Prefix') ? Number(runtime.getConstant('System.SS58Prefix')) : undefined
  return new AddressFormat(ss58PrefixOf(stated, properties), accountSizeOf(runtime))
}

function accountSizeOf(runtime: Runtime): number | null {
  const type = runtime.description.types[accountTypeOf(runtime) ?? -1]
  return type?.kind === TypeKind.HexBytesArray ? type.len : null
}
