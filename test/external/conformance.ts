import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { packagePath } from '../../src/package'
import type { DatabaseKind } from '../support/database'
import { scratchDatabase } from '../support/scratch'
import { outside } from './outside.mjs'

const RECORDINGS = ['release-2021', 'release-2022', 'release-2023', 'studio', 'random', 'large']
const WAYS = { live: {}, backfilled: { backfill: true } }
const PLAIN = [...RECORDINGS.flatMap((name) => Object.keys(WAYS).map((way) => [name, way])), ['busy', 'backfilled']]
const RUNS = [
  ...PLAIN.map(([name, way]) => [`${name} ${way}`, name, WAYS[way]]),
  ['hidden live', 'hidden', {}],
  ['hidden backfilled', 'hidden', { backfill: true, flags: ['--prove', 'every-block'] }],
  ...PLAIN.map(([name, way]) => [
    `${name} ${way} with no proofs`,
    name,
    { ...WAYS[way], nodeOptions: { noProofs: true } },
  ]),
]

/** Runs the independent check of the outside data on the built command. Each database has a file, so that they run side by side. */
export function testConformance(kind: DatabaseKind): void {
  test.each(RUNS)(`%s, on ${kind}`, { timeout: 600_000 }, async (_, name, options) => {
    const db = kind === 'postgres' ? (await scratchDatabase(kind, { isEmpty: true })).flags[1] : undefined
    const check = [
      packagePath('test/external/conform.mjs'),
      outside(`chains/${name}.jsonl.gz`),
      JSON.stringify({ ...options, db }),
    ]
    const { stdout } = await promisify(execFile)(process.execPath, check, { cwd: packagePath() })
    expect(stdout).toMatch(/^(\d+) of \1 heights equal the chain's storage, and so does the feed/)
  })
}
