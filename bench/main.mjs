// Runs ours and the stock squid side by side, on one PostgreSQL and one replay node, and prints ratios.
// Arguments pick parts: `npm run bench -- quiet fanOut`. It exits 1 where a row misses its floor.
import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { busy, latency, quiet, squid } from './backfill.mjs'
import { delay } from './delay.mjs'
import { disk } from './disk.mjs'
import { fairness } from './fairness.mjs'
import { fanOut } from './fan-out.mjs'
import { growth } from './growth.mjs'
import { million } from './million.mjs'
import { startPostgres } from './postgres.mjs'
import { SHARED } from './processes.mjs'
import { proofDelay, upgrade } from './proofs.mjs'
import { rankings } from './rankings.mjs'
import { reads } from './reads.mjs'

const PARTS = {
  growth,
  busy,
  reads,
  fairness,
  disk,
  quiet,
  latency,
  squid,
  delay,
  proofDelay,
  upgrade,
  fanOut,
  rankings,
  million,
}

const wanted = process.argv.slice(2)
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name))
if (unknown || !existsSync(join(SHARED, 'stock-squid'))) {
  console.error(
    unknown
      ? `No part "${unknown}". There are: ${Object.keys(PARTS).join(', ')}.`
      : `The stock squid and the recordings are not in ${SHARED}. Set SHARED.`,
  )
  process.exit(2)
}
if (wanted.includes('reads')) wanted.push('busy')

const figure = (value, unit) =>
  `${value.toLocaleString('en-US', { maximumSignificantDigits: 3 })}${unit === '×' ? '' : ' '}${unit}`
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`)
const verdict = (holds) => (holds ? 'holds' : ((process.exitCode = 1), 'MISSED'))

const bench = {
  postgres: await startPostgres(),
  scratch: mkdtempSync(join(tmpdir(), 'metasave-bench-')),
  /** The ratio is above 1 where ours is better. */
  compare(work, unit, ours, peer, { atLeast }) {
    const ratio = unit === '/s' ? ours / peer : peer / ours
    row(work, figure(ours, unit), figure(peer, unit), figure(ratio, '×'), `≥ ${atLeast}×`, verdict(ratio >= atLeast))
  },
  bound: (work, unit, ours, most) =>
    row(work, figure(ours, unit), '', '', `≤ ${figure(most, unit)}`, verdict(ours <= most)),
  note: (work, text) => row(work, text, '', '', '', ''),
}
process.on('SIGINT', () => bench.postgres.stop().then(() => process.exit(130)))

try {
  console.log(`${cpus().length} × ${cpus()[0].model}, Node.js ${process.version}\n`)
  row('Work', 'Ours', 'Peer', 'Ratio', 'Floor', '')
  row(...Array(6).fill('---'))
  for (const [name, run] of Object.entries(PARTS)) if (wanted.length === 0 || wanted.includes(name)) await run(bench)
} finally {
  await bench.postgres.stop()
  rmSync(bench.scratch, { recursive: true, force: true })
}
