import { createHash } from 'node:crypto'
import { Bytes, saveEnvelope } from 'metasave-indexer/client'
import { createServer as createVite } from 'vite'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import sealedVectors from '../../../sdk/private-vectors.json'
import { packagePath } from '../../../src/package'
import { reactionSettings } from '../../../src/reactions/settings'
import type { TestChain } from '../../../src/testing'
import { startTestDev } from '../../support/dev'
import { scratchProxy } from '../../support/proxy'
import { inspect, until, useBrowser } from './browser'
import { panel, rowsOf, search } from './page'
import { SECRET, useReceiver } from './services'

const PLAYER = '5E75WEpNbmdsd97j1uXPE3kKPbPCzPeYHEue7i2ZDVX1uQbW'
const NEVER_MS = 3_600_000

const open = useBrowser()
const receiver = useReceiver()
let dev: TestChain

beforeAll(async () => {
  const reactions = reactionSettings.parse([
    { name: 'announce', filter: { keys: ['News'] }, webhook: receiver.webhook },
  ])
  dev = await startTestDev({ demo: true, demoTurnMs: NEVER_MS, settings: { reactions } })
})
afterAll(() => dev.close())

async function write(writes: object[]): Promise<void> {
  const body = JSON.stringify({ account: 'Alice', writes })
  expect((await fetch(`${dev.url}/api/dev/write`, { method: 'POST', body })).status).toBe(200)
}

test('the form writes, names a refusal, and a fork takes the write back', async () => {
  const page = await open(`${dev.url}/playground`, { expected: /status of 400/ })
  const form = panel(page, 'Write')
  const rows = () => rowsOf(page, 'Changes as they arrive')
  await Promise.all([page.waitForResponse('**/api/dev/finality'), page.getByLabel('Hold finality').check()])
  await form.getByLabel('Value').fill('<b>hi</b>')
  await form.getByRole('button', { name: 'Write' }).click()
  await until(rows).toContainEqual(expect.stringMatching(/^Greeting "<b>hi<\/b>" New Platformer World #/))

  await page.getByRole('button', { name: 'Fork the chain' }).click()
  await until(rows).toContainEqual(expect.stringMatching(/^Greeting .* Taken back$/))
  await page.getByLabel('Hold finality').uncheck()
  await inspect(page, 'playground')

  await form.getByRole('spinbutton', { name: 'Game' }).fill('1')
  await form.getByRole('button', { name: 'Write' }).click()
  await until(() => form.getByRole('alert').innerText()).toContain('InvalidAuthority')
})

test('the form’s fields survive Back and a reload', async () => {
  const page = await open(`${dev.url}/playground?call=constructor`)
  const form = panel(page, 'Write')
  await form.getByLabel('Value').fill('100%41 & more')
  await form.getByLabel('Route').selectOption('INTERNAL')
  await form.getByLabel('Call').selectOption('add')
  await form.getByRole('textbox', { name: 'Key' }).fill('Visits')
  await page.getByRole('link', { name: 'Blocks' }).click()
  await page.goBack()
  await page.reload()
  await form.waitFor()
  const values = () =>
    form.locator('input, select').evaluateAll((all) => all.map((one) => (one as HTMLInputElement).value))
  expect(await values()).toEqual(['add', 'Alice', '0', 'INTERNAL', 'Visits', '1'])
  await form.getByLabel('Call').selectOption('set')
  expect(await values()).toContain('100%41 & more')
})

test('both games are played, and show what the chain holds', async () => {
  const page = await open(`${dev.url}/playground`)
  const figure = async (game: string, name: string) =>
    Number(await panel(page, game).locator(`dt:text-is("${name}") + dd`).innerText())
  for (const [game, key, name] of [
    ['Shooter', 'Space', 'Your kills'],
    ['Platformer', 'ArrowRight', 'Your coins'],
  ]) {
    expect(await figure(game, name)).toBe(0)
    await panel(page, game).locator('canvas').click()
    await page.keyboard.down(key)
    await until(() => figure(game, name)).toBeGreaterThan(0)
    await page.keyboard.up(key)
  }
})

test('a player’s saved game shows its cover, or that it is private, also under a proxy’s path', async () => {
  const painter = await open(dev.url)
  const picture = await painter.evaluate(() => {
    const pen = Object.assign(document.createElement('canvas'), { width: 320, height: 180 }).getContext('2d')!
    pen.fillStyle = 'teal'
    pen.fillRect(0, 0, 320, 180)
    return pen.canvas.toDataURL().split(',')[1]
  })
  const [blob, cover] = [Buffer.from('the save'), Buffer.from(picture, 'base64')]
  const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex')
  const head = saveEnvelope.encodeHead({
    version: saveEnvelope.newVersion(),
    parent: null,
    description: 'At the lighthouse',
    playedMs: 5_400_000,
    progress: 40,
    savedAt: Date.now(),
    blobSize: blob.length,
    blobSha256: sha256(blob),
    coverSize: cover.length,
    coverSha256: sha256(cover),
  })
  const parts = {
    [saveEnvelope.headKey('slot 1')]: head,
    [saveEnvelope.blobKey('slot 1')]: blob,
    [saveEnvelope.coverKey('slot 1')]: cover,
    [saveEnvelope.headKey('diary')]: Buffer.from(sealedVectors.saves[0].head),
  }
  await write(
    Object.entries(parts).map(([key, bytes]) => ({ op: 'set', game: 0, player: PLAYER, key, value: new Bytes(bytes) })),
  )

  for (const root of [dev.url, (await scratchProxy(dev.url)).url]) {
    const page = await open(`${root}/players/${PLAYER}`)
    await until(() =>
      page.getByAltText('The cover of slot 1').evaluate((image: HTMLImageElement) => image.naturalWidth),
    ).toBe(320)
    expect(await panel(page, 'Saved games').innerText()).toMatch(/At the lighthouse\s+1 h 30 min/)
    const diary = panel(page, 'Saved games').getByRole('listitem').filter({ hasText: 'diary' })
    expect(await diary.innerText()).toMatch(/^Private\s[^]*, encrypted/)
    expect(await diary.locator('img, a[href*="api/saves"]').count()).toBe(0)
    await inspect(page, 'saved games')
  }
})

test('under a proxy’s path, the explorer and GraphiQL load, link, write and hear of changes', async () => {
  const { url, passed, refused } = await scratchProxy(dev.url)
  const page = await open(`${url}/games/0/keys`)
  await inspect(page, 'under a path')
  await page.getByRole('link', { name: 'Metasave', exact: true }).click()
  await page.getByRole('link', { name: /^Play the demo games/ }).click()
  expect(page.url()).toBe(`${url}/playground`)
  await panel(page, 'Write').getByLabel('Value').fill('proxied')
  await panel(page, 'Write').getByRole('button', { name: 'Write' }).click()
  await until(() => rowsOf(page, 'Changes as they arrive')).toContainEqual(expect.stringContaining('"proxied"'))
  expect(passed).toContain('UPGRADE /graphql')

  await search(page, PLAYER)
  await page.waitForURL(`${url}/accounts/${PLAYER}`)
  const links = await page
    .locator('a[href^="/"]')
    .evaluateAll((all: HTMLAnchorElement[]) => all.map(({ href }) => href))
  expect(links).toContain(`${url}/graphql`)
  expect(links.filter((link) => !link.startsWith(`${url}/`))).toEqual([])

  for (const [query, answer] of [
    ['{ status { chain } }', '"chain": "Development"'],
    ['subscription { heads { hash } }', '"hash": "0x'],
  ]) {
    const graphiql = await open(`${url}/graphql#${new URLSearchParams({ query })}`)
    await graphiql.locator('.graphiql-execute-button').click()
    await until(() => graphiql.locator('.result-window').innerText()).toContain(answer)
  }
  expect(refused).toEqual([])
})

test('a reaction’s delivery shows, and no secret does', async () => {
  const page = await open(`${dev.url}/reactions`)
  await until(() => rowsOf(page, 'Rules')).toEqual([
    expect.stringMatching(/^announce Active Calls http:\/\/127\.0\.0\.1:\d+ 0 0 0/),
  ])
  await write([{ op: 'set', game: 0, key: 'News', value: 'A new level' }])
  await until(() => rowsOf(page, 'Deliveries')).toEqual([expect.stringMatching(/^announce Delivered #\d+ 1 /)])
  expect(await page.content()).not.toMatch(new RegExp(`${SECRET}|private-path|EXPLORER_TEST_SECRET`))
  await inspect(page, 'reactions')
})

test('under `vite explorer`, the playground writes and GraphiQL runs', async () => {
  vi.stubEnv('METASAVE_URL', dev.url)
  const vite = await createVite({
    configFile: packagePath('explorer/vite.config.mjs'),
    logLevel: 'silent',
    server: { host: '127.0.0.1', port: 0 },
  })
  onTestFinished(() => vite.close())
  await vite.listen()

  const page = await open(`${vite.resolvedUrls!.local[0]}playground`)
  await panel(page, 'Write').getByRole('button', { name: 'Write' }).click()
  await until(() => panel(page, 'Write').innerText()).toContain('Written in extrinsic')

  await page.getByRole('link', { name: 'GraphiQL' }).click()
  await page.getByText('Ctrl-Enter runs a query').waitFor()
  await page.locator('.graphiql-execute-button').click()
  await until(() => page.locator('.result-window').innerText()).toContain('"chain": "Development"')
})
