// Reads that a game checks against a block's state root. An entry of its own, so that other games pay no bytes.
export * as trie from './verified/trie'
