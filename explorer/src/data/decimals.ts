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
