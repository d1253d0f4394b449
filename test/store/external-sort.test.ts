import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, onTestFinished, test, vi } from 'vitest'
import { ExternalSort } from '../../src/store/external-sort'
import { Spool } from '../../src/store/spool'
import { scratchDirectory } from '../support/scratch'

function spoolIn(folder: string): Spool {
  const spool = new Spool()
  vi.stubEnv('TMPDIR', folder)
  onTestFinished(() => void (spool.close(), vi.unstubAllEnvs()))
  return spool
}

test.each([
  ['in memory', Infinity],
  ['in a few runs of several pieces', 500_000],
  ['in more runs than are merged at once', 4000],
])('gives each key once and in order, %s, and leaves no file to be seen', async (_, mostBytes) => {
  const folder = scratchDirectory()
  const sort = new ExternalSort<[string, number]>(spoolIn(folder), () => 1000, mostBytes)
  const keys = fc.sample(fc.string({ unit: 'binary', maxLength: 3 }), { seed: 1, numRuns: 2000 })
  for (const key of keys) await sort.add([key, key.length])
  expect(readdirSync(folder)).toEqual([])
  const sorted = []
  for await (const item of sort.sorted()) sorted.push(item)
  expect(sorted).toEqual([...new Set(keys)].sort().map((key) => [key, key.length]))
})

test('a temporary folder that cannot be written is named, with the remedy', async () => {
  const folder = join(scratchDirectory(), 'missing')
  await expect(spoolIn(folder).append(Buffer.of(1))).rejects.toMatchObject({
    code: 'CANNOT_WRITE',
    message: expect.stringContaining(`${folder} (TMPDIR`),
  })
})
