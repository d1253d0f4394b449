// Reads that a game checks against a block's state root. An entry of its own, so that other games pay no bytes.
export { needOf, passes, type EntryTest, type Typing } from './verified/conditions'
export * as trie from './verified/trie'
export type * from './verified/types'
export { VerifiedMetasave } from './verified/verified-metasave'
