import { expect, test } from 'vitest'
import { SharedWork } from '../../src/async/shared-work'

function sharedText() {
  const shared = new SharedWork<string>({ keepMs: 60_000, mostWeight: 10, weigh: (text) => text.length })
  const runs: { signal: AbortSignal; resolve(text: string): void; reject(error: Error): void }[] = []
  const get = (key: string, { signal } = new AbortController()) =>
    shared.get(key, signal, (signal) => new Promise((resolve, reject) => runs.push({ signal, resolve, reject })))
  return { runs, get }
}

test('work goes on while anyone waits for it, and is given up with the last', async () => {
  const { runs, get } = sharedText()
  const [first, second] = [new AbortController(), new AbortController()]
  const results = Promise.allSettled([get('a', first), get('a', second)])
  first.abort()
  expect(runs.map(({ signal }) => signal.aborted)).toEqual([false])
  second.abort()
  const late = get('a')
  expect(runs.map(({ signal }) => signal.aborted)).toEqual([true, false])
  runs[0].reject(new Error('given up'))
  runs[1].resolve('anew')
  expect([(await results).map(({ status }) => status), await late]).toEqual([['rejected', 'rejected'], 'anew'])
})

test('a result is kept within the weight, and a failure is not', async () => {
  const { runs, get } = sharedText()
  const results = Promise.allSettled([get('light'), get('heavy'), get('failing')])
  runs[0].resolve('kept')
  runs[1].resolve('too heavy to keep')
  runs[2].reject(new Error('no'))
  await results
  expect([await get('light'), runs.length]).toEqual(['kept', 3])
  void [get('heavy'), get('failing')]
  expect(runs).toHaveLength(5)
})
