// Runs the steps in scripts/build in the order of their names. Arguments pick steps: `npm run build -- server`.
import { readdirSync, writeFileSync } from 'node:fs'

const wanted = process.argv.slice(2)
const steps = new URL('build/', import.meta.url)

for (const step of readdirSync(steps).sort()) {
  if (wanted.length === 0 || wanted.some((name) => step.includes(name))) await import(new URL(step, steps))
}
// Tells scripts/staleness.mjs when all was last built.
if (wanted.length === 0) writeFileSync(new URL('../lib/.built', import.meta.url), '')
