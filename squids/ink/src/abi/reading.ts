import type { ContractFault } from '../model'

export type Hex = string
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json }

export interface Decoded {
  name: string
  args: Record<string, Json>
}

export interface Undecoded {
  fault: ContractFault
  faultDetail: string
}

/** What became of some bytes. Its fields are the entities' own. */
export type Reading = Decoded | Undecoded

/** Gives the chain's form of an account. */
export interface Addresses {
  encode(publicKey: Hex): string
}

export const isDecoded = (reading: Reading): reading is Decoded => 'name' in reading
