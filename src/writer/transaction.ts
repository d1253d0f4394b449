import type { BlockId, Hex } from '../chain/chain'

export type Finality = 'BEST' | 'FINALIZED'

/** Plain JSON, with all that it takes to send a transaction again and to learn what became of it. */
export interface SignedTransaction {
  bytes: Hex
  hash: Hex
  /** The signer's public key. */
  account: Hex
  nonce: number
  /** It can land only above this height, and below `death`. */
  birth: number
  death: number
}

export interface WriteResult {
  /** Give `hash` to the API as `at: {including}` to read the write back. */
  block: BlockId
  /** `HEIGHT-INDEX`, the id of its receipt. */
  extrinsic: string
  /** Of the transaction. */
  hash: Hex
}
