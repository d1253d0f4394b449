import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { packagePath } from '../../src/package'
import type { DatabaseKind } from '../support/database'
import { scratchDatabase } from '../support/scratch'

const RECORDINGS = ['release-2021', 'release-2022', 'release-2023', 'studio', 'random', 'large']
const RUNS = [...RECORDINGS.flatMap((name) => [[name], [name, '--backfill']]), ['busy', '--backfill']]

/** Runs the independent check in `../shared` on the built command. Each database has a file, so that they run side by side. */
export function testConformance(kind: DatabaseKind): void {
  test.each(RUNS.map((run) => [run.join(' '), run] as const))(
    `%s, on ${kind}`,
    { timeout: 600_000 },
    async (_, [name, ...flags]) => {
      if (kind === 'postgres') flags.push(...(await scratchDatabase(kind)).flags)
      const check = [
        packagePath('../shared/conformance.mjs'),
        packagePath(`../shared/chains/${name}.jsonl.gz`),
        ...flags,
      ]
      const { stdout } = await promisify(execFile)(process.execPath, check, { cwd: packagePath() }).catch(
        (failure) => failure,
      )
      expect(stdout).toMatch(/^(\d+) of \1 heights equal the chain's storage, and so does the feed/)
    },
  )
}
