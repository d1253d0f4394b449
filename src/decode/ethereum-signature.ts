import type { Hex } from '../chain/chain'
import { keccak } from '../chain/hashers'
import { bytesOf } from './blake2'
import type { Block, Decoded } from './block'

type Item = Hex | bigint | number | Item[]

/** Frontier names the sender in an event, which a transaction that fails outright lacks. Its signature still does. */
export async function addRecoveredSenders({ extrinsics }: Block): Promise<void> {
  for (const extrinsic of extrinsics) {
    const { ethereum, call } = extrinsic
    if (ethereum?.sender === null && call?.args.transaction)
      extrinsic.signer = ethereum.sender = await senderOf(call.args.transaction)
  }
}

/** Null for a kind of transaction that we do not know, and for a signature that fits no key. */
export async function senderOf(transaction: Decoded): Promise<Hex | null> {
  const { __kind: kind = 'Legacy', value } = transaction
  // The first releases had legacy transactions alone, and no enum around them.
  const fields = transaction.__kind ? value : transaction
  const signed = signedPart(kind, fields)
  if (!signed) return null
  const { r, s } = fields.signature ?? fields
  const { secp256k1Recover } = await import('@polkadot/util-crypto')
  try {
    const signature = Buffer.concat([bytesOf(r), bytesOf(s)])
    const key = secp256k1Recover(bytesOf(keccak(signed.message)), signature, signed.parity, 'keccak')
    return `0x${keccak(key).slice(-40)}`
  } catch {
    return null
  }
}

function signedPart(kind: string, fields: Decoded): { message: Buffer; parity: number } | null {
  const { chainId, nonce, gasPrice, maxPriorityFeePerGas, maxFeePerGas, gasLimit, signature } = fields
  const work = () => [
    gasLimit,
    (fields.action ?? fields.destination).value ?? '0x',
    fields.value,
    fields.input ?? fields.data,
  ]
  const typed = (type: number, prices: Item[], ...rest: Item[]) => {
    const accesses = fields.accessList.map(({ address, storageKeys, slots }: Decoded) => [
      address,
      storageKeys ?? slots,
    ])
    const message = Buffer.concat([Buffer.of(type), rlp([chainId, nonce, ...prices, ...work(), accesses, ...rest])])
    return { message, parity: Number((signature ?? fields).oddYParity) }
  }
  switch (kind) {
    case 'Legacy': {
      const v = BigInt(signature.v)
      const chain = v >= 35n ? [(v - 35n) / 2n, 0, 0] : []
      return { message: rlp([nonce, gasPrice, ...work(), ...chain]), parity: Number((v + 1n) % 2n) }
    }
    case 'EIP2930':
      return typed(1, [gasPrice])
    case 'EIP1559':
      return typed(2, [maxPriorityFeePerGas, maxFeePerGas])
    case 'EIP7702':
      return typed(4, [maxPriorityFeePerGas, maxFeePerGas], fields.authorizationList.map(authorization))
    default:
      return null
  }
}

function authorization({ chainId, address, nonce, signature: { oddYParity, r, s } }: Decoded): Item {
  return [chainId, address, nonce, Number(oddYParity), BigInt(r), BigInt(s)]
}

/** Ethereum's encoding of nested lists of bytes. */
function rlp(item: Item): Buffer {
  if (Array.isArray(item)) return withLength(0xc0, Buffer.concat(item.map(rlp)))
  const bytes = typeof item === 'string' ? bytesOf(item) : bigEndian(item)
  return bytes.length === 1 && bytes[0] < 0x80 ? bytes : withLength(0x80, bytes)
}

function withLength(base: number, bytes: Buffer): Buffer {
  if (bytes.length < 56) return Buffer.concat([Buffer.of(base + bytes.length), bytes])
  const length = bigEndian(bytes.length)
  return Buffer.concat([Buffer.of(base + 55 + length.length), length, bytes])
}

function bigEndian(number: bigint | number): Buffer {
  const digits = number ? number.toString(16) : ''
  return Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex')
}
