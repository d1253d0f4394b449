// All that decoding takes from modules that Subsquid's packages do not export. Their versions are pinned for it.
export { decodeMetadata, getOldTypesBundle, isPreV14 } from '@subsquid/substrate-runtime/lib/metadata'
export type { Field, StorageItem, Type, Variant } from '@subsquid/substrate-runtime/lib/metadata'
export { eliminatePolkadotjsTypesBundle } from '@subsquid/substrate-runtime/lib/metadata/old/typesBundle-polkadotjs'
export { decodeKey, encodeKey } from '@subsquid/substrate-runtime/lib/runtime/storage'

/** Only old runtimes need it. */
export const loadFeeCalculator = () => import('@subsquid/substrate-data/lib/parsing/fee/calc.js')
