import { decode, encode } from '@subsquid/ss58-codec'
import { LRUCache } from 'lru-cache'
import type { AddressForm } from 'metasave-indexer/client'
import type { Hex } from '../chain/chain'
import { startOfText } from '../cut-text'
import { UserError } from '../errors'

const ACCOUNT_HEX = /^0x([0-9a-f]{40}|[0-9a-f]{64})$/i
/** Base 58 takes quadratic time, so longer text is refused unread. */
const LONGEST_ADDRESS = 66
/** A cache holds between this many addresses and twice as many. */
const GENERATION = 50_000

/** The public key of an address in SS58 with any prefix, or in hex. Null for any other text. */
export function publicKeyIn(text: string): Hex | null {
  if (typeof text !== 'string' || text.length > LONGEST_ADDRESS) return null
  return ACCOUNT_HEX.test(text) ? text.toLowerCase() : recentKeys.memo(text) || null
}

/** The same, but it throws a `UserError` with the code `BAD_ADDRESS`. */
export function parseAddress(text: string): Hex {
  const key = publicKeyIn(text)
  if (key) return key
  throw new UserError(
    'BAD_ADDRESS',
    `${JSON.stringify(startOfText(String(text), 80))} is not an address. Give it in SS58, with any prefix, or as 0x and the public key.`,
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

  /** `accountSize` is in bytes, and null where it is not known. */
  constructor(
    readonly prefix: number,
    readonly accountSize: number | null = null,
  ) {}

  /** For the codec of manifests. */
  get form(): AddressForm {
    return this.accountSize === 20 ? 'ethereum' : this.prefix
  }

  /** Why this is no account of the chain, if it is none. */
  misfitOf(publicKey: Hex): string | undefined {
    const size = publicKey.length / 2 - 1
    if (size === (this.accountSize ?? size)) return
    return `${this.encode(publicKey)} has ${size} bytes, and an account of this chain has ${this.accountSize}`
  }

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
