import { decode, encode } from '@subsquid/ss58-codec'
import { LRUCache } from 'lru-cache'
import type { Hex } from '../chain/chain'
import { UserError } from '../errors'

const ACCOUNT_HEX = /^0x([0-9a-f]{40}|[0-9a-f]{64})$/i
/** Base 58 takes quadratic time, so longer text is refused unread. */
const LONGEST_ADDRESS = 66
/** A cache holds between this many addresses and twice as many. */
const GENERATION = 50_000

/** The public key of an address in SS58 with any prefix, or in hex. Throws a `UserError` with the code `BAD_ADDRESS`. */
export function parseAddress(text: string): Hex {
  if (typeof text === 'string' && text.length <= LONGEST_ADDRESS) {
    if (ACCOUNT_HEX.test(text)) return text.toLowerCase()
    const key = recentKeys.memo(text)
    if (key) return key
  }
  throw new UserError(
    'BAD_ADDRESS',
    `${JSON.stringify(String(text).slice(0, 80))} is not an address. Give it in SS58, with any prefix, or as 0x and the public key.`,
  )
}

/** Empty for what is no address. */
function ss58Key(text: string): Hex {
  try {
    const { bytes } = decode(text)
    return bytes.length === 32 ? `0x${Buffer.from(bytes).toString('hex')}` : ''
  } catch {
    return ''
  }
}

/** A player asks again and again, and each check of an address takes base 58 and BLAKE2b. */
const recentKeys = new LRUCache<string, Hex>({ max: GENERATION, memoMethod: (text) => ss58Key(text) })

/** A chain's way to write accounts: SS58 for 32-byte keys, and hex for any other (Ethereum's 20 bytes). */
export class AddressFormat {
  private recent = new Map<Hex, string>()
  private older = new Map<Hex, string>()

  constructor(readonly prefix: number) {}

  encode(publicKey: Hex): string {
    let address = this.recent.get(publicKey)
    if (address !== undefined) return address
    if (publicKey.length !== 66) return publicKey
    address = this.older.get(publicKey) ?? this.toSs58(publicKey)
    if (this.recent.size >= GENERATION) [this.older, this.recent] = [this.recent, new Map()]
    this.recent.set(publicKey, address)
    return address
  }

  /** Base 58 builds its text a character at a time, and the copy is one flat string. */
  private toSs58(publicKey: Hex): string {
    return Buffer.from(encode({ prefix: this.prefix, bytes: Buffer.from(publicKey.slice(2), 'hex') })).toString()
  }
}
