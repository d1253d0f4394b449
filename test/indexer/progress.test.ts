import { afterEach, expect, test, vi } from 'vitest'

const CLEAR = '\r\x1b[K'
const { isTTY, columns } = process.stderr

afterEach(() => {
  Object.assign(process.stderr, { isTTY, columns })
  vi.restoreAllMocks()
})

/** What standard error gets, less the clock, as a backfill from block 1 reaches each `[second, height]`. */
async function printed(stream: { isTTY: boolean; columns?: number }, to: number, steps: number[][]): Promise<string[]> {
  Object.assign(process.stderr, stream)
  vi.resetModules()
  const { Progress } = await import('../../src/indexer/progress.js')
  const now = vi.spyOn(performance, 'now').mockReturnValue(0)
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true)
  const progress = new Progress(1, to)
  for (const [second, height] of steps) {
    now.mockReturnValue(second * 1000)
    progress.reach(height)
  }
  progress.stop()
  return write.mock.calls.map(([text]) => String(text).replace(/(\S+T)?\d\d:\d\d:\d\d\S* /, ''))
}

const STEPS = [
  [1, 1],
  [2, 2000],
  [4, 4000],
  [7, 7000],
  [8, 8000],
]

test('a terminal gets one bar, which is redrawn in place and then removed', async () => {
  expect(await printed({ isTTY: true, columns: 100 }, 8000, STEPS)).toEqual([
    `${CLEAR}Indexing blocks 1 to 8,000.\n`,
    `${CLEAR}[░░░░░░░░░░░░░░░░░░░░░░░░] 0%, block 1`,
    `${CLEAR}[██████░░░░░░░░░░░░░░░░░░] 25%, block 2,000, 1,000 blocks/s, 6.0 s left`,
    `${CLEAR}[████████████░░░░░░░░░░░░] 50%, block 4,000, 1,000 blocks/s, 4.0 s left`,
    `${CLEAR}[█████████████████████░░░] 87%, block 7,000, 1,000 blocks/s, 1.0 s left`,
    CLEAR,
    `${CLEAR}Indexed 8,000 blocks in 8.0 s, 1,000 blocks/s.\n`,
  ])
})

test('the bar never wraps on a narrow terminal, and goes when a backfill is cut short', async () => {
  expect((await printed({ isTTY: true, columns: 31 }, 8000, [[4, 4000]])).slice(1)).toEqual([
    `${CLEAR}[████████████░░░░░░░░░░░░] 50%`,
    CLEAR,
  ])
})

test('a file or a pipe gets plain lines, at most one in five seconds', async () => {
  expect(await printed({ isTTY: false }, 8000, STEPS)).toEqual([
    'Indexing blocks 1 to 8,000.\n',
    '25%, block 2,000, 1,000 blocks/s, 6.0 s left\n',
    '87%, block 7,000, 1,000 blocks/s, 1.0 s left\n',
    'Indexed 8,000 blocks in 8.0 s, 1,000 blocks/s.\n',
  ])
})

test('a short catch-up says nothing', async () => {
  expect(await printed({ isTTY: true }, 10, [[1, 10]])).toEqual([])
})
