import type { Hex } from '../../chain/chain'
import { int32Of } from './record'

// A score is a value that has the size of some numeric type. The index holds it as a signed integer, whatever its type.

export const sizeOf = (value: Hex) => value.length / 2 - 1

export function isScore(value: Hex | null): boolean {
  const size = value === null ? 0 : sizeOf(value)
  return size === 4 || size === 8 || size === 1 || size === 2 || size === 16
}

export function scoreOf(value: Hex): number | bigint {
  return (
    int32Of(value) ??
    BigInt.asIntN(8 * sizeOf(value), BigInt(`0x${Buffer.from(value.slice(2), 'hex').reverse().toString('hex')}`))
  )
}

export function bytesOfScore(score: bigint, size: number): Buffer {
  const hex = BigInt.asUintN(8 * size, score).toString(16)
  return Buffer.from(hex.padStart(2 * size, '0'), 'hex').reverse()
}

/** False where the value is NaN or an infinity as a float: all bits of its exponent are set. */
export function isFiniteScore(value: Hex): boolean {
  if (value.length === 10) return !/[89a-f].[7f]f$/.test(value)
  return value.length !== 18 || !/f.[7f]f$/.test(value)
}
