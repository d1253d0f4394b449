import { expect, test } from 'vitest'
import { inSpareTime } from '../../src/async/spare-time'

test('a crowd goes on in order, and the event loop turns between those that take long', async () => {
  const told: (number | string)[] = []
  const work = async (index: number) => {
    await inSpareTime()
    await null
    for (const end = performance.now() + 2; performance.now() < end;);
    told.push(index)
    if (index === 0) setImmediate(() => told.push('request'))
  }
  await Promise.all([0, 1, 2].map(work))
  expect(told).toEqual([0, 'request', 1, 2])
})
