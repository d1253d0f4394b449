/** An exact decimal, with commas in its whole part. */
export const grouped = (decimal: string) => decimal.replace(/\d+/, (whole) => BigInt(whole).toLocaleString('en'))

/** Exact, and with its sign. */
export function stepBetween(from: string, to: string): string {
  const sides = [from, to].map((decimal) => decimal.split('.'))
  const places = Math.max(...sides.map(([, fraction = '']) => fraction.length))
  const [before, after] = sides.map(([whole, fraction = '']) => BigInt(whole + fraction.padEnd(places, '0')))
  const digits = String(after < before ? before - after : after - before).padStart(places + 1, '0')
  const point = digits.length - places
  const size = `${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, '')
  return (after < before ? '−' : '+') + grouped(size)
}

const SHOWN_DECIMALS = 4

/** An amount of the smallest unit, rounded to four decimals. Below one token, to its first four digits. */
export function inTokens(amount: bigint, decimals: number): string {
  if (amount < 0n) return `−${inTokens(-amount, decimals)}`
  const dropped = Math.max(0, Math.min(decimals, String(amount).length) - SHOWN_DECIMALS)
  const step = 10n ** BigInt(dropped)
  const digits = String(((amount + step / 2n) / step) * step).padStart(decimals + 1, '0')
  const point = digits.length - decimals
  return grouped(`${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, ''))
}
