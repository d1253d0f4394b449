import { afterAll, beforeAll, test } from 'vitest'
import { fixture, startTestNode } from '../support/node'
import { startTestService, type TestService } from '../support/service'
import { range } from '../support/truth'
import { simulate } from './simulate'

// SEEDS=17 runs one seed again, and SEEDS=1-200 many.
const [first, last = first] = (process.env.SEEDS ?? '1-3').split('-').map(Number)

let undisturbed: TestService
beforeAll(async () => {
  const node = await startTestNode(fixture('hidden'))
  // A recording lists its hidden writes, so this index owes nothing to proofs.
  undisturbed = await startTestService({ replay: fixture('hidden') })
  await undisturbed.reach(node.heads)
  return () => node.close()
})
afterAll(() => undisturbed.close())

test.concurrent.each(range(first, last))(
  'seed %i: no fork, hidden write, fault or restart loses a change or tells one twice',
  (seed) => simulate(seed, undisturbed),
)
