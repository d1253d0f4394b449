import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { reactionSettings } from '../../../src/reactions/settings'
import type { TestChain } from '../../../src/testing'
import { startTestDev } from '../../support/dev'
import { inspect, until, useBrowser } from './browser'
import { click, hasRow, panel, rowsOf, short } from './page'
import { useReceiver } from './services'

const open = useBrowser()
const receiver = useReceiver()
let dev: TestChain

beforeAll(async () => {
  const { webhook } = receiver
  const reactions = reactionSettings.parse([
    { name: 'announce', filter: { keys: ['News'] }, webhook, retry: { attempts: 1 } },
  ])
  dev = await startTestDev({ idleBlockMs: 0, settings: { reactions } })
})
afterAll(() => dev.close())

const numbers = (count: number) => Array.from({ length: count }, (_, index) => index + 1)
const playerOf = (number: number) => `0x${number.toString(16).padStart(64, '0')}`
const set = (key: string, value: unknown, player?: string) => ({ op: 'set', game: 0, player, key, value })

async function write(...writes: any[]): Promise<number> {
  const { block } = await dev.as('Alice').batch(writes)
  await dev.indexed()
  return block.height
}

async function holdFinality(): Promise<void> {
  await dev.holdFinality()
  onTestFinished(async () => void (await dev.releaseFinality()))
}

async function secondPage(path: string, name: string) {
  const page = await open(dev.url + path)
  await panel(page, name).getByRole('button', { name: 'Next' }).click()
  await panel(page, name).getByText('Page 2').waitFor()
  await until(() => page.locator('[aria-busy=true]').count()).toBe(0)
  return { page, rows: () => rowsOf(page, name) }
}

test('a world’s second page follows, outlasts a fork of the block that it was opened at, and moves with the slider', async () => {
  const height = await write(...numbers(60).map((number) => set(`k${number}`, number)))
  await holdFinality()
  await write(set('k59', 'first'))
  const { page, rows } = await secondPage('/games/0', 'World')
  await until(rows).toContainEqual(expect.stringMatching(/^k59 "first"/))

  await write(set('k59', 'second'), { op: 'remove', game: 0, key: 'k60' })
  await until(rows).toContainEqual(expect.stringMatching(/^k59 "second"/))
  expect(await rows()).not.toContainEqual(expect.stringMatching(/^k60 /))

  await dev.fork()
  await until(rows).toContainEqual(expect.stringMatching(/^k60 60 /))
  await write(set('k59', 'third'))
  await until(rows).toContainEqual(expect.stringMatching(/^k59 "third"/))

  await page.getByRole('slider').fill(String(height))
  await until(rows).toContainEqual(expect.stringMatching(/^k59 59 /))
  expect(await panel(page, 'World').innerText()).toContain('Page 2')
})

test('the second pages of a ranking, of players and of history follow, and outlast a fork', async () => {
  await write(...numbers(30).map((number) => set('score', 100 - number, playerOf(number))))
  await holdFinality()
  await write(...numbers(30).map((number) => set(`undone${number}`, number)))
  const ranks = await secondPage('/games/0/leaderboards', 'Leaderboard')
  const players = await secondPage('/games/0/players', 'Players')
  const history = await secondPage('/games/0/changes', 'Changes')
  const first = (list: typeof ranks) => async () => (await list.rows())[0]
  await until(first(ranks)).toMatch(/^26 \S+ 74$/)
  await until(first(history)).toMatch(/^undone5 /)
  expect(await players.rows()).toHaveLength(5)

  await write(set('score', 1000, playerOf(200)))
  await until(first(ranks)).toMatch(/^26 \S+ 75$/)
  await until(players.rows).toHaveLength(6)

  await dev.fork()
  await until(first(ranks)).toMatch(/^26 \S+ 74$/)
  await until(players.rows).toHaveLength(5)
  await until(first(history)).toMatch(/^score 70 /)
})

test('all that a long fork took back can be seen', async () => {
  await holdFinality()
  const page = await open(dev.url)
  const name = 'Changes as they arrive'
  await until(() => rowsOf(page, name)).not.toEqual([])
  await write(...numbers(40).map((number) => set(`lost${number}`, number)))
  await until(async () => (await rowsOf(page, name))[0]).toMatch(/^lost40 /)
  await dev.fork()
  await page.getByText(/^A fork took back 40 changes after block \d+\. The list below has 16 of them\.$/).waitFor()
  await inspect(page, 'long fork')

  await page.getByRole('button', { name: 'Show all' }).click()
  const keys = async () => (await rowsOf(page, name)).map((row) => row.split(' ')[0])
  const lost = numbers(40).map((number) => `lost${41 - number}`)
  await until(keys).toEqual(lost.slice(0, 25))
  await panel(page, name).getByRole('button', { name: 'Next' }).click()
  await until(keys).toEqual(lost.slice(25))
  await inspect(page, 'long fork, all')
})

test('the playground opens after an outage, and its controls show what the chain says', async () => {
  const page = await open(dev.url, { expected: /ERR_FAILED/ })
  await page.route('**/api/dev', (route) => route.abort())
  await page.getByRole('link', { name: 'Playground', exact: true }).click()
  await until(() => page.getByRole('alert').allInnerTexts()).toEqual([expect.stringContaining('does not answer')])
  await page.unrouteAll()

  const isHeld = () => page.getByLabel('Hold finality').isChecked()
  expect(await isHeld()).toBe(false)
  await dev.holdFinality()
  await until(isHeld).toBe(true)
  await dev.releaseFinality()
  await until(isHeld).toBe(false)

  await page.route('**/api/dev/finality', (route) => route.abort())
  await page.getByLabel('Hold finality').click()
  await panel(page, 'Fork').getByRole('alert').waitFor()
  expect(await isHeld()).toBe(false)

  await panel(page, 'Write').getByText('Alice may write to game 0').waitFor()
  await dev.as('Alice').addAuthority({ game: 0, account: dev.accounts.Charlie, access: 'EXTERNAL' })
  await panel(page, 'Write').getByText('Charlie and Alice may write to game 0').waitFor()
})

test('the form says that a fork took its write back, and where it was written again', async () => {
  await holdFinality()
  const page = await open(`${dev.url}/playground`)
  const form = panel(page, 'Write')
  const notice = () => form.getByRole('status').allInnerTexts()
  const notFinal = [expect.stringMatching(/^Written in extrinsic \d+-1, which is not final yet\.$/)]
  await form.getByRole('button', { name: 'Write' }).click()
  await until(notice).toEqual(notFinal)
  await page.getByRole('button', { name: 'Fork the chain' }).click()
  await until(notice).toEqual(['A fork took this write back.'])
  await inspect(page, 'write taken back')

  await form.getByRole('button', { name: 'Write' }).click()
  await until(notice).toEqual(notFinal)
  await dev.fork({ depth: 1, resubmit: true })
  await until(notice).toEqual([expect.stringMatching(/^A fork took this write back\. It was written again in/)])
  await form.getByRole('status').getByRole('link').click()
  await until(() => rowsOf(page, 'Changes')).toEqual([expect.stringMatching(/^Greeting "hello"/)])
})

test('a view that fails says so, and recovers with no new block', async () => {
  const page = await open(`${dev.url}/blocks`, { expected: /ERR_FAILED/ })
  const breakOnly = (pattern: RegExp) =>
    page.route('**/graphql', (route) => (pattern.test(route.request().postData()!) ? route.abort() : route.continue()))
  await until(() => rowsOf(page, 'The best chain')).not.toEqual([])
  await breakOnly(/query (Blocks|History|Games)\(/)
  await dev.newBlock()
  await page.getByText('This may be out of date').waitFor()
  await page.getByRole('link', { name: 'Metasave', exact: true }).click()
  await until(() => page.locator('.failure').count()).toBe(2)

  await page.unrouteAll()
  await until(() => rowsOf(page, 'Changes as they arrive')).toHaveLength(16)
  await until(() => rowsOf(page, 'Games')).toHaveLength(2)
})

test('a rule whose deliveries have died is failing, until one gets through', async () => {
  const page = await open(`${dev.url}/reactions`)
  receiver.status = 500
  await write(set('News', 'lost'))
  await until(() => rowsOf(page, 'Rules')).toEqual([expect.stringMatching(/^announce Failing .*500.* 0 0 1 /)])
  await inspect(page, 'failing rule')
  receiver.status = 200
  await write(set('News', 'heard'))
  await until(() => rowsOf(page, 'Rules')).toEqual([expect.stringMatching(/^announce Active, with dead letters /)])
})

test('Compare shows where long values differ, and its links keep the block', async () => {
  const json = (gold: number) => JSON.stringify({ name: 'Aerith', notes: 'x'.repeat(85), gold })
  const bytes = (middle: number) => Uint8Array.from({ length: 5000 }, (_, at) => (at === 3000 ? middle : 0))
  const from = await write(set('hero', json(100)), set('map', bytes(1)), set('old', 1))
  const to = await write(set('hero', json(250)), set('map', bytes(2)), { op: 'remove', game: 0, key: 'old' })
  await write(set('hero', 'gone'))

  const page = await open(`${dev.url}/diff?from=${from}&to=${to}`)
  await until(() => page.locator('del').allInnerTexts()).toEqual(['100', '01'])
  expect(await page.locator('ins').allInnerTexts()).toEqual(['250', '02'])
  expect(await rowsOf(page, 'Entries that differ')).toEqual([
    expect.stringMatching(/"gold":100\}.*"gold":250\}/),
    expect.stringContaining('Byte 3,000'),
    expect.stringMatching(/^old Removed/),
  ])
  await inspect(page, 'long difference')

  const heightOf = async (name: string | RegExp) =>
    Number(/at=(\d+)/.exec((await page.getByRole('link', { name }).first().getAttribute('href'))!)![1])
  expect(await Promise.all([/^hero$/, /^old$/, /^Open/, /^Game 0$/].map(heightOf))).toEqual([to, from, from, to])
  await page.getByRole('link', { name: 'hero' }).click()
  await until(() => panel(page, 'Value').innerText()).toContain('"gold":250')
  await until(() => rowsOf(page, 'History')).toContainEqual(expect.stringContaining('"gold":100→250}'))
  await inspect(page, 'long change')
})

test('clicks lead from the alert of a takeover to the game, a player and the call that wrote', async () => {
  const { Bob, Charlie, Player1 } = dev.accounts
  await dev.as('Bob').registerGame({ game: 5 })
  const { extrinsic, block } = await dev.as('Bob').batch([
    { op: 'set', game: 5, key: 'Season', value: 3 },
    { op: 'set', game: 5, player: Player1, key: 'rank', value: 12 },
  ])
  await dev.as('Bob').removeAuthority({ game: 5, account: Bob })
  await dev.as('Charlie').registerGame({ game: 5 })
  const page = await open(dev.url)

  await click(page, 'Alerts')
  await hasRow(page, 'All alerts', `^Open Game taken over Game 5 ${short(Charlie)}`)
  await click(page, 'Games')
  await hasRow(page, 'All games', '^Game 5 5 ')
  await click(page, 'Game 5')
  await hasRow(page, 'World', '^Season 3 ')
  await click(page, 'Keys')
  await hasRow(page, 'Keys that were written', '^rank ')
  await click(page, 'Authorities')
  await hasRow(page, 'Authorities', `^${short(Charlie)} Internal and external`)
  await hasRow(page, 'History of authority', `^${short(Charlie)} .*Game taken over`)
  await click(page, 'Changes')
  await hasRow(page, 'Changes', '^Season 3 New')
  await click(page, 'Players')
  await click(page, Player1)
  await hasRow(page, 'Entries in all games', '^rank 12 Game 5')
  await panel(page, 'Entries in all games')
    .getByRole('link', { name: `#${block.height}` })
    .click()
  await hasRow(page, 'Extrinsics', `^${extrinsic} Utility.batch_all Succeeded`)
  await hasRow(page, 'Events', '^Utility.BatchCompleted')
  await click(page, extrinsic)
  await hasRow(page, 'Calls inside it', 'Metasave.user_update_data_record Succeeded')
})
