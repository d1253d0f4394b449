import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { Oversize } from '../../src/chain/errors'
import { Pager } from '../../src/chain/pager'

const MB = 2 ** 20
const sum = (sizes: number[]) => sizes.reduce((total, size) => total + size, 0)

/** Reads keys of these sizes from a node with this limit, slowly, so that all that is asked ahead arrives. */
async function readAll(sizes: number[], limit: number, pager = new Pager()) {
  const seen = { keys: [] as number[], pages: [] as number[], refusals: 0, requests: 0 }
  const ask = async (keys: number[]) => {
    const digits = sum(keys.map((key) => sizes[key]))
    seen.requests++
    if (digits <= limit) return { keys, digits }
    seen.refusals++
    throw new Oversize()
  }
  for await (const { keys, digits } of pager.read([...sizes.keys()], ask)) {
    seen.keys.push(...keys)
    seen.pages.push(digits)
    await nextTurn()
  }
  expect(seen.keys).toEqual([...sizes.keys()])
  return seen
}

test('small values come a thousand at a time, after a sample unless their size is known', async () => {
  const sizes = Array(3000).fill(100)
  expect((await readAll(sizes, 15 * MB)).pages).toEqual([3200, 51_200, 100_000, 100_000, 45_600])
  expect((await readAll(sizes, 15 * MB, new Pager(100))).pages).toEqual([100_000, 100_000, 100_000])
})

test('large values of a known size come in small pages, also from a node with no limit', async () => {
  expect((await readAll(Array(100).fill(2 * MB), Infinity, new Pager(2 * MB))).pages).toEqual(Array(50).fill(4 * MB))
})

test('huge values after a long run of tiny ones cost few refusals, and the pages grow again after them', async () => {
  const tiny = Array(20_000).fill(100)
  const { pages, refusals } = await readAll([...tiny, ...Array(1500).fill(2 * MB), ...tiny], 15 * MB)
  expect(pages.filter((digits) => digits > 5 * MB).length).toBeLessThan(5)
  expect(refusals).toBeLessThan(12)
  expect(pages.length).toBeLessThan(850)
})

test('pages that come early and find no room are asked for again', async () => {
  const { pages, requests } = await readAll(Array(8000).fill(10_000), 15 * MB, new Pager(100))
  // The first is awaited, and two more fit.
  expect([pages.length, requests]).toEqual([8, 8 + 5])
})
