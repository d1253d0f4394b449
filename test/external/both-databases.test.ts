import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { fixture } from '../support/node'
import { scratchIndex } from '../support/scratch'

test('both databases give the same answer to each request that the browser tests made', async () => {
  const log = process.env.EXPLORER_QUERIES
  if (!log) throw new Error('Set EXPLORER_QUERIES to a file, and run the tests in test/external/explorer first.')
  const requests = new Set(readFileSync(log, 'utf8').trim().split('\n'))
  const indexes = [
    await scratchIndex(fixture('studio'), {}, { kind: 'postgres' }),
    await scratchIndex(fixture('studio'), {}, { kind: 'embedded' }),
  ]
  let answered = 0
  for (const body of requests) {
    const asking = { method: 'POST', headers: { 'content-type': 'application/json' }, body }
    const [postgres, embedded] = await Promise.all(
      indexes.map(async ({ service }): Promise<any> => (await fetch(`${service.url}/graphql`, asking)).json()),
    )
    expect.soft(embedded, body).toEqual(postgres)
    if (!postgres.errors) answered++
  }
  // The rest were asked of other chains, or were meant to fail.
  expect(answered).toBeGreaterThan(requests.size / 2)
}, 600_000)
