import { MetasaveError } from '../errors'
import { shown } from './wording'

/** A number, exactly. A JavaScript number stands for its shortest form, so 0.1 is one tenth. */
export type Decimal = string | number | bigint

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,9}))?$/i

/** sign × 0.digits × 10^point, with no zero at either end of the digits. */
interface Parts {
  sign: -1 | 0 | 1
  digits: string
  point: number
}

export const isDecimal = (value: unknown): value is Decimal =>
  ['string', 'number', 'bigint'].includes(typeof value) && DECIMAL.test(String(value))

export function partsOf(decimal: Decimal): Parts {
  const match = DECIMAL.exec(String(decimal))
  if (!match) throw new MetasaveError('BAD_NUMBER', `Expected a decimal number, found ${shown(decimal)}.`)
  const [, sign, whole, fraction = '', exponent = '0'] = match
  const digits = whole + fraction
  const start = digits.search(/[1-9]/)
  if (start < 0) return { sign: 0, digits: '', point: 0 }
  let end = digits.length
  while (digits[end - 1] === '0') end--
  return { sign: sign === '-' ? -1 : 1, digits: digits.slice(start, end), point: whole.length - start + +exponent }
}

export const order = <T>(a: T, b: T): -1 | 0 | 1 => (a < b ? -1 : a > b ? 1 : 0)

/** Exact, and as quick for `1e999999999` as for `1`. */
export function compareDecimals(left: Decimal, right: Decimal): -1 | 0 | 1 {
  const [a, b] = [partsOf(left), partsOf(right)]
  if (a.sign !== b.sign) return order(a.sign, b.sign)
  const [first, second] = a.sign < 0 ? [b, a] : [a, b]
  return order(first.point, second.point) || order(first.digits, second.digits)
}

/** With no exponent, and so as long as the exponent is large. */
export function plainDecimal(decimal: Decimal): string {
  const { sign, digits, point } = partsOf(decimal)
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0'
  const fraction = point > 0 ? digits.slice(point) : '0'.repeat(-point) + digits
  return (sign < 0 ? '-' : '') + whole + (fraction && `.${fraction}`)
}

/** The number with the fewest digits that rounds to this f32. Of two, the nearer, and of two as near, the even. */
export function shortestF32(value: number): number {
  if (value <= 0) return value === 0 ? 0 : -shortestF32(-value)
  const [mantissa, exponent] = value.toExponential(40).split('e')
  const digits = mantissa.replace('.', '')
  for (let count = 1; ; count++) {
    const below = Number(digits.slice(0, count))
    const side = order(digits.slice(count), '5'.padEnd(digits.length - count, '0'))
    // At a power of two the gap above is the wider, so the farther one may be the only one that reads back.
    for (const candidate of side > 0 || (side === 0 && below % 2) ? [below + 1, below] : [below, below + 1]) {
      const short = Number(`${candidate}e${Number(exponent) - count + 1}`)
      if (Math.fround(short) === value) return short
    }
  }
}
