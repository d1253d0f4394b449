import type { Runtime } from '@subsquid/substrate-runtime'
import { TypeKind, type Type, type TypeId } from './metadata-types'
import { perRuntime } from './per-runtime'

const ACCOUNT_NAME = /^(Generic)?AccountId(32|Of)?$/

/** What `System` keys its accounts by. */
export const accountTypeOf = perRuntime((runtime): TypeId | null => {
  const items = runtime.description.storage.System?.items
  return (items?.Account ?? items?.AccountNonce)?.keys[0] ?? null
})

/** The runtime's own account type under any name, unless that is one that hashes share, or a type named as accounts are. */
export function isAccountType(runtime: Runtime, type: Type): boolean {
  if (type.kind !== TypeKind.HexBytesArray) return false
  const name = type.path?.at(-1) ?? ''
  const isOwn = type === runtime.description.types[accountTypeOf(runtime) ?? -1] && !/^(H256|Hash|)$/.test(name)
  return isOwn || (type.len === 32 && ACCOUNT_NAME.test(name))
}
