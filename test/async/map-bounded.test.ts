import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { mapBounded } from '../../src/async/map-bounded'

test('an item starts when another ends, and results keep the order of the items', async () => {
  const started = new Map<string, () => void>()
  const results = mapBounded(['a', 'b', 'c', 'd'], 2, async (item) => {
    await new Promise<void>((finish) => started.set(item, finish))
    return item.toUpperCase()
  })
  for (const [finishing, startedSoFar] of [
    ['b', 'ab'],
    ['c', 'abc'],
    ['d', 'abcd'],
    ['a', 'abcd'],
  ]) {
    await nextTurn()
    expect([...started.keys()].join('')).toBe(startedSoFar)
    started.get(finishing)!()
  }
  expect(await results).toEqual(['A', 'B', 'C', 'D'])
})

test('a failure does not wait for work that hangs', async () => {
  const work = (item: string) => (item === 'hangs' ? new Promise(() => {}) : Promise.reject(new Error(item)))
  await expect(mapBounded(['hangs', 'first', 'second'], 3, work)).rejects.toThrow('first')
})

test('no items give no results', async () => {
  expect(await mapBounded([], 2, () => Promise.reject(new Error('called')))).toEqual([])
})
