import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Page } from 'playwright-core'
import { afterAll, beforeAll, test } from 'vitest'
import { ChainBuilder, playerKey } from '../../support/chain-builder.mjs'
import { startTestService, type TestService } from '../../support/service'
import { range } from '../../support/truth'
import { inspect, until, useBrowser } from './browser'
import { go, panel, rowsOf, says, search } from './page'

const LONG_NAME = 'TheLongestWordThatAnyGameHasForOneOfItsKeys'
const ODD_KEYS = {
  '(empty key)': '',
  'a\\0': 'a\0',
  '" padded"': ' padded',
  '100%41': '100%41',
  [LONG_NAME]: LONG_NAME,
}

const open = useBrowser()
const folder = mkdtempSync(join(tmpdir(), 'metasave-test-'))
let service: TestService

beforeAll(async () => {
  const chain = new ChainBuilder(join(folder, 'chain.jsonl.gz'))
  const scores = (bonus: number) =>
    range(1, 60).map((number) => ({ game: 7, player: playerKey(number), key: 'score', value: number + bonus }))
  chain.block([...scores(0), ...range(10, 69).map((number) => ({ game: 7, key: `item${number}`, value: number }))])
  const tip = chain.block([...scores(100), ...Object.values(ODD_KEYS).map((key) => ({ game: 1, key, value: 1 }))])
  chain.finalize()
  service = await startTestService({ replay: chain.save() })
  await service.reach({ best: tip, finalized: tip })
})
afterAll(async () => {
  await service.close()
  rmSync(folder, { recursive: true })
})

const turn = (page: Page, list: string, name: string) => panel(page, list).getByRole('button', { name }).click()
const topOf = (page: Page, list: string) => until(async () => (await rowsOf(page, list))[0])

test('a leaderboard’s page survives Back, a reload and the slider, and another order starts it anew', async () => {
  const page = await open(`${service.url}/games/7/leaderboards`)
  const top = () => topOf(page, 'Leaderboard')
  await top().toMatch(/^1 .* 160$/)
  await turn(page, 'Leaderboard', 'Next')
  await top().toMatch(/^26 .* 135$/)
  await turn(page, 'Leaderboard', 'Next')
  await top().toMatch(/^51 .* 110$/)
  await inspect(page, 'the last ranks')
  const last = page.url()

  await panel(page, 'Leaderboard').getByRole('link', { name: '110' }).click()
  await panel(page, 'Value').waitFor()
  await page.goBack()
  await page.reload()
  await top().toMatch(/^51 .* 110$/)
  await page.getByRole('slider').press('ArrowLeft')
  await top().toMatch(/^51 .* 10$/)
  await turn(page, 'Leaderboard', 'Previous')
  await top().toMatch(/^26 .* 35$/)
  await page.getByRole('combobox', { name: 'Order' }).selectOption('ASC')
  await top().toMatch(/^1 .* 1$/)

  const shared = await open(last)
  await topOf(shared, 'Leaderboard').toMatch(/^51 /)
  await turn(shared, 'Leaderboard', 'First')
  await topOf(shared, 'Leaderboard').toMatch(/^1 /)
})

test('a player key’s name leads to its values, and each list there keeps its own page', async () => {
  const page = await open(`${service.url}/search?q=score`)
  await until(() => rowsOf(page, 'Values')).toHaveLength(50)
  await turn(page, 'Values', 'Next')
  await turn(page, 'Changes', 'Next')
  await page.reload()
  await until(() => rowsOf(page, 'Values')).toHaveLength(10)
  await topOf(page, 'Changes').toMatch(/^35 → 135 /)
  await inspect(page, 'the values of a key')
})

test('comparing other blocks starts at the first page', async () => {
  const page = await open(`${service.url}/diff?from=0&to=1`)
  await turn(page, 'Entries that differ', 'Next')
  await page.getByLabel('To block').fill('2')
  await page.getByRole('button', { name: 'Compare' }).click()
  await until(() => new URL(page.url()).search).toBe('?from=0&to=2')
})

test('search goes past 50 matches, and finds things by the names that the site gives them', async () => {
  const page = await open(`${service.url}/search?q=item&matches.page=2`)
  await until(() => rowsOf(page, 'Matches')).toHaveLength(25)
  await turn(page, 'Matches', 'Next')
  await until(() => rowsOf(page, 'Matches')).toHaveLength(10)

  for (const name of ['Game 7', 'Block 2', 'Extrinsic 1-1', ...Object.keys(ODD_KEYS)]) {
    await search(page, name)
    await until(() => page.title()).toBe(`${name} · Metasave`)
  }
  await search(page, `${LONG_NAME}Not`)
  await page.getByText('Nothing matches.').waitFor()
  await search(page, '5E75WE…1uQbW')
  await says(page, 'This looks like a shortened address or hash.')
  await inspect(page, 'no match')
})

test('a malformed URL is named in plain words', async () => {
  const page = await open(`${service.url}/nowhere/at/all`, { expected: /status of 40[04]/ })
  await page.getByText('Nothing is at this address').waitFor()
  await inspect(page, 'no such page')
  for (const [path, words] of Object.entries({
    '/blocks/7/8': 'Nothing is at this address',
    '/blocks/abc': '“abc” is not a block’s height or hash.',
    '/blocks/9999999999': '“9999999999” is not a block’s height or hash.',
    '/receipts/7': '“7” is not an extrinsic’s',
    '/reactions?status=foo': '“foo” is not a status',
    '/games/seven': '“seven” is not a game’s id.',
    '/games/7/foo': '“foo” is not a tab',
    '/games/7/leaderboards?board=x': '“x” is not a route and a key',
    '/games/7/keys/sideways/0x00': '“sideways” is not a route: external or internal.',
    '/diff?to=1.5': '“1.5” is not a block’s height.',
    '/games?all-games.page=99': 'The list ends before this page.',
    '/games/7?world.page=2&world.after=nonsense': 'cursor',
    '/blocks?the-best-chain.page=2&the-best-chain.toHeight=x': '#2',
    '/games/7?at=soon': '“soon” is not a block’s height.',
  })) {
    await go(page, path)
    await until(() => page.getByRole('main').innerText()).toContain(words)
  }
  await page.getByRole('button', { name: 'Leave it out' }).click()
  await topOf(page, 'World').toMatch(/^item10 /)
})
