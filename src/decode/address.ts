import type { Hex } from '../chain/chain'

/** The public key of an address in SS58 with any prefix, or in hex. Throws a `UserError` with the code `BAD_ADDRESS`. */
export declare function parseAddress(text: string): Hex

/** A chain's way to write accounts. */
export declare class AddressFormat {
  constructor(prefix: number)
  readonly prefix: number
  encode(publicKey: Hex): string
}
