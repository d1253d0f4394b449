export { TypeKind } from '@subsquid/scale-codec'
export type { Field, StorageItem, Type, Variant } from './subsquid-internals'

/** An index into a runtime's `description.types`. */
export type TypeId = number

/** A default or a constant. Subsquid declares them as bytes, and gives hex. */
export function metadataBytes(bytes: Uint8Array | string): string {
  return typeof bytes === 'string' ? bytes : `0x${Buffer.from(bytes).toString('hex')}`
}
