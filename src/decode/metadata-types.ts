export { TypeKind } from '@subsquid/scale-codec'
export type { Field, StorageItem, Type, Variant } from '@subsquid/substrate-runtime/lib/metadata'

/** An index into a runtime's `description.types`. */
export type TypeId = number
