import { blake2b } from './blake2b'
import { Bytes, concat, uint32 } from './bytes'
import { MetasaveError } from './errors'

const BASE58 = '123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz'
const HEX = /^0x([\da-f]{40}|[\da-f]{64})$/i
const SS58 = /^[1-9A-HJ-NP-Za-km-z]{35,51}$/
const utf8 = (text: string) => Bytes.from(text).bytes

/** How a chain writes accounts: 32 bytes in SS58 with this prefix, or Ethereum's 20 bytes in lower-case hex. */
export type AddressForm = number | 'ethereum'

/** Of the chain that `status` tells of. */
export function addressFormOf(status: { ss58Prefix: number; accountSize?: number | null }): AddressForm {
  return status.accountSize === 20 ? 'ethereum' : status.ss58Prefix
}

export const accountSizeOf = (form: AddressForm) => (form === 'ethereum' ? 20 : 32)

/**
 * A stable address for a player who has a platform id and no wallet. Nobody holds its key.
 * It hides nothing: whoever can guess the id can find the player's data.
 */
export function playerAddress(namespace: string, id: string, form: AddressForm = 42): string {
  if (![namespace, id].every((part) => typeof part === 'string' && part && !/\p{Cs}/u.test(part)))
    throw new MetasaveError('BAD_ADDRESS', "A player's address needs a namespace and an id, both as non-empty text.")
  if (form !== 'ethereum' && !(Number.isInteger(form) && form >= 0 && form < 2 ** 14))
    throw new MetasaveError('BAD_ADDRESS', `The form of an address is an SS58 prefix or "ethereum", not ${form}.`)
  const space = utf8(namespace)
  const hash = blake2b(concat(utf8('metasave/player/1'), uint32(space.length), space, utf8(id)), 32)
  return addressOf(hash.subarray(0, accountSizeOf(form)), form)
}

/** An address in any form, as the chain writes it. Null where it is none of that chain, or its checksum is wrong. */
export function formatAddress(address: string, form: AddressForm): string | null {
  const key = checkedPublicKey(address)
  return key?.length === accountSizeOf(form) ? addressOf(key, form) : null
}

export function addressOf(key: Uint8Array, form: AddressForm): string {
  if (form === 'ethereum') return new Bytes(key).hex
  const prefix = form < 64 ? [form] : [((form & 252) >> 2) | 64, (form >> 8) | ((form & 3) << 6)]
  const checksum = blake2b(concat(utf8('SS58PRE'), prefix, key), 64).subarray(0, 2)
  const bytes = concat(prefix, key, checksum)
  let text = ''
  for (let n = BigInt(new Bytes(bytes).hex); n > 0n; n /= 58n) text = BASE58[Number(n % 58n)] + text
  return '1'.repeat(bytes.findIndex(Boolean)) + text
}

/** The public key, in hex, of an address in any form: the way to compare two. The server checks the checksum. */
export function publicKey(address: string): string {
  if (HEX.test(address)) return address.toLowerCase()
  if (!SS58.test(address))
    throw new MetasaveError(
      'BAD_ADDRESS',
      `"${String(address).slice(0, 80)}" is neither SS58 nor 0x and 20 or 32 bytes.`,
    )
  return `0x${fromBase58(address).toString(16).padStart(68, '0').slice(-68, -4)}`
}

/** The bytes of an address in any form. Null where it is none, or its checksum is wrong. */
export function checkedPublicKey(address: string): Uint8Array | null {
  if (HEX.test(address)) return Bytes.fromHex(address.toLowerCase()).bytes
  if (!SS58.test(address)) return null
  const key = Bytes.fromHex(publicKey(address)).bytes
  const head = Number(fromBase58(address) >> 272n)
  const prefix = head < 64 ? head : ((head >> 6) & 252) | ((head >> 6) & 3) | ((head & 63) << 8)
  return addressOf(key, prefix) === address ? key : null
}

function fromBase58(text: string): bigint {
  let n = 0n
  for (const digit of text) n = n * 58n + BigInt(BASE58.indexOf(digit))
  return n
}
