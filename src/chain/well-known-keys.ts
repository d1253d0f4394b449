/** Storage keys that are the same on every FRAME chain. */
export const EVENTS_KEY = '0x26aa394eea5630e07c48ae0c9558cef780d41e5e16056765bc8461851072c9d7'
export const NUMBER_KEY = '0x26aa394eea5630e07c48ae0c9558cef702a5c1b19ab7a04f536c519aca4983ac'
export const TIMESTAMP_KEY = '0xf0c365c3cf59d671eb72da0e7a4113c49f1f0515f462cdcf84e0f1d6045dfcbb'
export const CODE_KEY = '0x3a636f6465'

/** `0x` and the hash of a pallet's name. An item's prefix is twice as long. */
export const PALLET_DIGITS = 34
export const ITEM_DIGITS = 66
