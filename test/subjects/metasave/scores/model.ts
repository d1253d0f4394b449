// What the queries of numbers must answer, by brute force over a recording's storage and with none of the product's code.
import { encode } from '@subsquid/ss58-codec'
import type { Recording } from '../../../support/node'
import { hexOf } from '../../../support/chain-builder.mjs'
import { truthAt } from '../../../support/truth'

export const addressOf = (key: string) => encode({ prefix: 42, bytes: Buffer.from(key.slice(2), 'hex') })

export const manifestWrite = (game: number, keys: object[]) => ({
  game,
  route: 'Internal',
  key: '$manifest',
  value: JSON.stringify({ format: 1, keys: keys.map((key) => ({ scope: 'PLAYER', ...key })) }),
})

export const sizeOf = (type: string) => Number(type.slice(1)) / 8

export function bytesOf(type: string, number: number | bigint): Buffer {
  if (type[0] === 'f') return Buffer.from((type === 'f32' ? Float32Array : Float64Array).of(Number(number)).buffer)
  const hex = BigInt.asUintN(8 * sizeOf(type), BigInt(number)).toString(16)
  return Buffer.from(hex.padStart(2 * sizeOf(type), '0'), 'hex').reverse()
}

/** Numbers are whole multiples of this part of 1, which is finer than any float and any border of a bucket. */
const PLACES = 400

export function exact(decimal: string | number | bigint): bigint {
  const [, whole, fraction = '', exponent = '0'] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(String(decimal))!
  return BigInt(whole + fraction) * 10n ** BigInt(PLACES + Number(exponent) - fraction.length)
}

export const approximate = (number: bigint) => Number(`${number}e-${PLACES}`)

function floatOf(type: string, float: number): bigint | null {
  if (!Number.isFinite(float)) return null
  if (type === 'f64') return exact(float)
  for (let digits = 1; ; digits++)
    if (Math.fround(Number(float.toPrecision(digits))) === float) return exact(float.toPrecision(digits))
}

export const PAIR = {
  struct: [
    ['x', 'u16'],
    ['y', 'i16'],
  ],
}

function numberOf(type: any, bytes: Buffer, path?: string[]): bigint | null {
  if (type.struct) return bytes.length === 4 && path?.[0] === 'y' ? exact(bytes.readInt16LE(2)) : null
  if (path || bytes.length !== sizeOf(type)) return null
  if (type[0] === 'f') return floatOf(type, type === 'f32' ? bytes.readFloatLE() : bytes.readDoubleLE())
  const unsigned = BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`)
  return exact(type[0] === 'i' ? BigInt.asIntN(8 * bytes.length, unsigned) : unsigned)
}

export const ascending = (a: bigint, b: bigint) => (a < b ? -1 : a > b ? 1 : 0)

export class Model {
  private readonly entries: Map<string, string>

  constructor(recording: Recording, block: number | string) {
    this.entries = truthAt(recording, block).entries
  }

  declarationOf(game: number, key: string): { type: any; better?: string } {
    const manifest = this.entries.get(`${game} world INTERNAL ${hexOf('$manifest')}`)
    const keys = manifest ? JSON.parse(Buffer.from(manifest.slice(2), 'hex').toString()).keys : []
    return keys.find((each: any) => each.key === key) ?? { type: 'i32' }
  }

  private bytesAt(game: number, player: string, key: string): Buffer | undefined {
    const hex = this.entries.get(`${game} ${player} EXTERNAL ${hexOf(key)}`)
    return hex === undefined ? undefined : Buffer.from(hex.slice(2), 'hex')
  }

  /** Those of these players who have a number, ascending. */
  numbers(game: number, key: string, players: string[]): { player: string; score: bigint }[] {
    const { type } = this.declarationOf(game, key)
    return players
      .flatMap((player) => {
        const bytes = this.bytesAt(game, player, key)
        const score = bytes ? numberOf(type, bytes) : null
        return score === null ? [] : { player: addressOf(player), score }
      })
      .sort((a, b) => ascending(a.score, b.score))
  }

  meets(player: string, { game, key, scope, is, number, int32, value, path }: any): boolean {
    const bytes = this.bytesAt(game, scope === 'WORLD' ? 'world' : player, key)
    if (is === 'ABSENT' || is === 'EXISTS' || !bytes) return is === (bytes ? 'EXISTS' : 'ABSENT')
    if (value) return (hexOf(bytes) === value.hex) === (is === 'EQ')
    const type = number === undefined || scope === 'WORLD' ? 'i32' : this.declarationOf(game, key).type
    const held = numberOf(type, bytes, path)
    if (held === null) return number === undefined && is === 'NE'
    const side =
      type[0] === 'f'
        ? Math.sign(type === 'f32' ? bytes.readFloatLE() - Math.fround(+number) : bytes.readDoubleLE() - +number)
        : ascending(held, exact(number ?? int32))
    return { EQ: side === 0, NE: side !== 0, LT: side < 0, LTE: side <= 0, GT: side > 0, GTE: side >= 0 }[is as string]!
  }
}
