/** `SCALE=0.1` runs the parts `million` and `devGrowth` at a tenth of their size. */
export const SCALE = Number(process.env.SCALE ?? 1)
if (!(SCALE > 0)) {
  console.error(`SCALE must be a number above 0, not "${process.env.SCALE}".`)
  process.exit(2)
}
