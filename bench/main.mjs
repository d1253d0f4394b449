// Runs ours and the stock squid side by side, on one PostgreSQL and one test node, and prints ratios.
// Arguments pick parts: `npm run bench -- quiet fanOut`. It exits 1 where a row misses its floor or a part fails.
import { mkdtempSync, rmSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { busy, latency, quiet, squid } from './backfill.mjs'
import { CHAIN_NAMES, chainFile, givenChains } from './chains/cache.mjs'
import { delay } from './delay.mjs'
import { devGrowth, devWrite } from './dev-chain.mjs'
import { disk } from './disk.mjs'
import { fairness } from './fairness.mjs'
import { fanOut } from './fan-out.mjs'
import { growth } from './growth.mjs'
import { million } from './million.mjs'
import { startPostgres } from './postgres.mjs'
import { killLaunched } from './processes.mjs'
import { proofDelay, upgrade } from './proofs.mjs'
import { rankings } from './rankings.mjs'
import { reads } from './reads.mjs'
import { installStock } from './stock-squid.mjs'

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
  devWrite,
  million,
}

/** Makes ahead what the parts would make on first use. */
async function prepare() {
  await installStock()
  for (const name of CHAIN_NAMES) await chainFile(name)
}

/** The first part and the last run only when they are named. */
const ALL_PARTS = { prepare, ...PARTS, devGrowth }

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)
const unknown = wanted.find((name) => !Object.hasOwn(ALL_PARTS, name))
if (unknown !== undefined) {
  console.error(`No part "${unknown}". There are: ${Object.keys(ALL_PARTS).join(', ')}.`)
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

async function cleanUp() {
  killLaunched()
  await bench.postgres.stop()
  rmSync(bench.scratch, { recursive: true, force: true })
}
let isInterrupted = false
for (const signal of ['SIGINT', 'SIGTERM'])
  process.on(signal, () => {
    isInterrupted = true
    process.exitCode = 130
    void cleanUp().then(() => process.exit())
  })

/** A part that fails does not cost the run its other figures. Gives its time. */
async function runPart(name, run) {
  const startedAt = performance.now()
  try {
    await run(bench)
  } catch (error) {
    if (isInterrupted) return
    killLaunched()
    console.error(error)
    row(`The part ${name}`, '', '', '', '', 'FAILED')
    process.exitCode = 1
  }
  return `${name} ${Math.round((performance.now() - startedAt) / 1000)} s`
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node.js ${process.version}`)
for (const [name, file] of givenChains) console.log(`The chain ${name} is ${file}`)
console.log()
row('Work', 'Ours', 'Peer', 'Ratio', 'Floor', '')
row(...Array(6).fill('---'))
const times = []
for (const [name, run] of Object.entries(ALL_PARTS))
  if (wanted.includes(name) && !isInterrupted) times.push(await runPart(name, run))
if (!isInterrupted) console.log(`\nThe parts took: ${times.join(', ')}.`)
await cleanUp()
// A part that failed may have left sockets open.
process.exit()
