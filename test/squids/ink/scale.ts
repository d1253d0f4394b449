import { compactToU8a } from '@polkadot/util'

export const bytes = (...parts: (string | Uint8Array)[]) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part.replace('0x', ''), 'hex') : part)))

export const hex = (...parts: (string | Uint8Array)[]) => `0x${bytes(...parts).toString('hex')}`

export const compact = (value: number | bigint) => compactToU8a(value)

export const text = (value: string) => bytes(compact(Buffer.byteLength(value)), Buffer.from(value))

export function integer(bits: number, value: number | bigint): Buffer {
  const digits = BigInt.asUintN(bits, BigInt(value)).toString(16)
  return bytes(digits.padStart(bits / 4, '0')).reverse()
}
