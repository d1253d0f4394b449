import { readdirSync, readFileSync } from 'node:fs'
import { describe, expect, onTestFinished, test } from 'vitest'
import { apiSettings } from '../../../src/api/settings'
import { parseAddress } from '../../../src/decode/address'
import { packagePath } from '../../../src/package'
import { fixture, startTestNode } from '../../support/node'
import { startTestService } from '../../support/service'
import { inspect, until, useBrowser } from './browser'
import { RELEASE_WALK, STUDIO_WALK } from './entity-walk'
import { click, hasRow, panel, rowsOf } from './page'
import { useIndex } from './services'

const PLAYER = '5E75WEpNbmdsd97j1uXPE3kKPbPCzPeYHEue7i2ZDVX1uQbW'
const ALICE_ON_POLKADOT = '15oF4uVJwmo4TdGW7VfQxNLavjCXviqxT9S1MgbjMNHr6Sp5'
const DAY = '/games/7/keys/external/0x446179'

const open = useBrowser()
const studio = useIndex('studio', { settings: { gameNames: new Map([[7, 'Dragon Valley']]) } })
const release = useIndex('release-2022')

test('each entity of the schema is reached by clicking, from the home page', async () => {
  const reached = []
  for (const [{ service }, walk] of [
    [studio, STUDIO_WALK],
    [release, RELEASE_WALK],
  ] as const) {
    const page = await open(service.url)
    for (const [links, panels] of walk) {
      await click(page, ...links)
      for (const name of Object.values(panels)) await hasRow(page, name, /./)
      reached.push(...Object.keys(panels))
    }
  }
  const schema = readdirSync(packagePath('schema')).map((file) => readFileSync(packagePath('schema', file), 'utf8'))
  const entities = [...schema.join('\n').matchAll(/^type (\w+)[^{]*@entity/gm)].map(([, name]) => name)
  expect(reached.sort()).toEqual(entities.sort())
})

describe('on studio', () => {
  const visit = (path: string) => open(studio.service.url + path)

  test.each<[path: string, panel: string, row: RegExp]>([
    ['/', 'Changes as they arrive', /^bahamut .* Dragon Valley 5E75WE…1uQbW #156$/],
    ['/games', 'All games', /^Dragon Valley 7 2 /],
    ['/games/7', 'World', /^Day 36 /],
    ['/games/7?at=13', 'World', /^Day 25 /],
    ['/games/1/changes', 'Changes', /^Decree "double xp" New World Referendum #40/],
    ['/games/7/players', 'Players', new RegExp(`^${PLAYER} \\d+ #156$`)],
    ['/games/7/leaderboards', 'Leaderboard', /^1 5E75WE…1uQbW 250$/],
    ['/games/7/authorities', 'History of authority', /Internal and external .* #1 1-\d/],
    ['/games/7/changes?at=11', 'Changes', /^Day 4 → 14 World Storage #11/],
    [`/players/${PLAYER}`, 'Entries in all games', /^gold 250 Dragon Valley/],
    [`/players/${ALICE_ON_POLKADOT}`, 'On the chain', /^Signed \w+\.\w+ Succeeded/],
    [DAY, 'History', /^35 → 36 5\w+…\w+ #128 128-1 /],
    ['/diff?from=152&to=153', 'Entries that differ', /^gil Removed 250 – Dragon Valley/],
    ['/blocks', 'The best chain', /^#153 Final 5 /],
    ['/blocks/7', 'Events', /^System\.ExtrinsicSuccess 7-0 /],
    ['/receipts/7-1', 'Calls inside it', /Metasave\.user_update_data_record Succeeded 5/],
    ['/staking', 'Eras', /^Era 1 Ended [\d,.]+ /],
    ['/staking/eras/1', 'Validators', /^5\w+…\w+ [\d,.]+ .*%/],
    ['/search?q=gil', 'Matches', /^gil Player key Dragon Valley, internal$/],
  ])('%s', async (path, name, row) => {
    const page = await visit(path)
    await hasRow(page, name, row)
    await inspect(page, path)
  })

  test('the plot of activity counts players at once on a small chain, and on request on a large one', async () => {
    const page = await visit('/')
    const plot = panel(page, 'Activity')
    await until(() => plot.textContent()).toContain('Players')

    await page.route('**/graphql', async (route) => {
      if (!route.request().postData()?.includes('query Activity(')) return route.continue()
      const json = await (await route.fetch()).json()
      json.data.changeCounts[0].changes += 20_000
      await route.fulfill({ json })
    })
    await page.reload()
    await until(() => plot.textContent()).toMatch(/Count players.*Changes/)
    expect(await plot.textContent()).not.toContain('Players')
    await plot.getByRole('button', { name: 'Count players' }).click()
    await until(() => plot.textContent()).toContain('Players')
  })

  test.each([
    ['/alerts', 'No authority has overstepped'],
    ['/reactions', 'has no rules'],
    ['/playground', 'Start one with'],
    ['/games/99', 'No game with this id'],
    ['/receipts/999-1', 'No block of the best chain'],
    ['/search?q=nothing+like+it', 'Nothing matches'],
    ['/players/nobody', 'BAD_ADDRESS'],
    ['/blocks/9999', 'BLOCK_NOT_INDEXED'],
    ['/games/7/keys/external/0xz', 'is not a key in hex'],
  ])('%s says why it shows nothing', async (path, words) => {
    const page = await visit(path)
    await until(() => page.getByRole('main').innerText()).toContain(words)
  })

  test('one box finds each kind of thing, by keyboard', async () => {
    const { block, receipt } = await studio.service.query(
      '{ block(at: {height: 40}) { hash } receipt(id: "7-1") { hash } }',
    )
    const page = await visit('/')
    for (const [words, path] of [
      ['dragon', '/games/7'],
      ['40', '/blocks/40'],
      [receipt.hash, '/receipts/7-1'],
      [block.hash, '/blocks/40'],
      ['7-1', '/receipts/7-1'],
      [` ${ALICE_ON_POLKADOT} `, `/accounts/${ALICE_ON_POLKADOT}`],
      [parseAddress(PLAYER), `/accounts/${parseAddress(PLAYER)}`],
      ['Day', DAY],
    ]) {
      await page.getByRole('heading', { level: 1 }).waitFor()
      await page.keyboard.press('/')
      await page.keyboard.insertText(words)
      await page.keyboard.press('Enter')
      await until(() => new URL(page.url()).pathname).toBe(path)
    }
  })

  test('the slider moves by keyboard, plays, pauses and compares', async () => {
    const page = await visit(`${DAY}?at=10`)
    const value = () => panel(page, 'Value').locator('.value').allInnerTexts()
    await until(value).toEqual(['4'])
    await panel(page, 'Over time').locator('canvas').waitFor()
    await page.getByRole('slider').press('ArrowRight')
    await until(value).toEqual(['14'])
    await until(() => new URL(page.url()).search).toBe('?at=11')

    await page.getByRole('button', { name: 'Play' }).click()
    await until(value).toEqual(['35'])
    await page.getByRole('button', { name: 'Pause' }).click()
    await page.getByRole('link', { name: 'Compare' }).click()
    await until(() => rowsOf(page, 'Entries that differ')).toEqual(['Day +1 35 36 World'])

    await page.goBack()
    await page.getByRole('button', { name: 'Live' }).click()
    await until(value).toEqual(['36'])
    expect(new URL(page.url()).search).toBe('')
  })

  test('lists turn their pages', async () => {
    const page = await visit('/blocks')
    const top = async () => (await rowsOf(page, 'The best chain'))[0]?.split(' ')[0]
    await until(top).toBe('#162')
    await page.getByRole('button', { name: 'Next' }).click()
    await until(top).toBe('#137')
    await page.getByRole('button', { name: 'Previous' }).click()
    await until(top).toBe('#162')
  })

  test('a view shows its GraphQL, which copies and runs as it stands', async () => {
    const page = await open(`${studio.service.url}/games/7?at=13`, {
      permissions: ['clipboard-read', 'clipboard-write'],
    })
    await until(() => rowsOf(page, 'World')).not.toEqual([])
    await page.getByRole('button', { name: 'GraphQL' }).click()
    const articles = page.getByRole('dialog').locator('article')
    await until(() => articles.count()).toBe(6)
    for (const article of await articles.all()) {
      const [query, variables] = await article.locator('pre').allInnerTexts()
      await studio.service.query(query, variables && JSON.parse(variables))
    }
    const entries = articles.filter({ hasText: 'query Entries' })
    await entries.getByRole('button', { name: 'Copy', exact: true }).click()
    await until(() => page.evaluate(() => navigator.clipboard.readText())).toBe(
      await entries.locator('pre').first().innerText(),
    )
    await inspect(page, 'graphql')

    await entries.getByRole('link', { name: 'Run' }).click()
    await page.locator('.graphiql-execute-button').click()
    await until(() => page.locator('.result-window').innerText()).toContain('"hex": "0x19000000"')
  })

  test.each([
    ['Follow', /"kind": "(SNAPSHOT|CHANGES|FINALIZED)"/],
    ['Save', /"game": 7/],
  ])('GraphiQL runs the example %s in the instant that its tab is chosen', async (name, answer) => {
    const page = await visit('/graphql')
    await page.getByText('Ctrl-Enter runs a query').waitFor()
    // No timer runs between the two clicks, so GraphiQL has not yet read the new text.
    await page
      .getByRole('tab', { name })
      .getByRole('button', { name })
      .evaluate(async (tab: HTMLElement) => {
        tab.click()
        await Promise.resolve()
        document.querySelector<HTMLElement>('.graphiql-execute-button')!.click()
      })
    await until(() => page.locator('.result-window').innerText()).toMatch(answer)
  })
})

describe('on release-2022', () => {
  test('block 11 shows as text', async () => {
    const page = await open(`${release.service.url}/blocks/11`)
    await until(() => rowsOf(page, 'Changes')).toHaveLength(14)
    expect((await rowsOf(page, 'Changes')).map((row) => row.split(' New ')[0])).toEqual(
      expect.arrayContaining([
        `';-- "<img src=x>"`,
        '=1+1 "@SUM(A1)"',
        'a "plain"',
        'a\\0 0x00',
        '(empty key) "empty key"',
        'empty value ""',
        '0xfffe 0xc328',
        '"0x61" "looks hex"',
        '竜🐉 "勝利"',
        '__proto__ "{"a":"\\u0000"}"',
      ]),
    )
    expect(await page.getByRole('main').locator('img').count()).toBe(0)
    await inspect(page, 'block 11')
    await page.getByRole('link', { name: '(empty key)' }).click()
    await until(() => panel(page, 'Value').innerText()).toContain('"empty key"')
  })

  test('the policy lets no inline script run', async () => {
    const page = await open(release.service.url, { expected: /Content Security Policy/ })
    await page.evaluate(() =>
      document.head.append(Object.assign(document.createElement('script'), { text: 'window.ran = 1' })),
    )
    expect(await page.evaluate('window.ran')).toBeUndefined()
  })

  test('alerts are open while their effect stands', async () => {
    const page = await open(release.service.url)
    await until(() => rowsOf(page, 'Open alerts')).toEqual([
      expect.stringMatching(/^Game taken over/),
      expect.stringMatching(/^Superior removed/),
    ])
    await inspect(page, 'open alerts')
    await page.getByRole('link', { name: 'All alerts' }).click()
    await hasRow(page, 'All alerts', /^Undone Access escalated/)
    await inspect(page, 'alerts')
  })

  test('asks for an API key, says when the server is gone, and comes back with it', async () => {
    const serve = (port: number) =>
      startTestService({
        database: release.service.testDatabase,
        index: false,
        settings: { port, api: apiSettings.parse({ keys: ['sesame'] }) },
      })
    let server = await serve(0)
    onTestFinished(() => server.close())
    const page = await open(`${server.url}/games`, { expected: /401|503|ERR_CONNECTION|WebSocket connection/ })
    await page.getByLabel('API key', { exact: true }).fill('sesame')
    await page.keyboard.press('Enter')
    await until(() => rowsOf(page, 'All games')).not.toEqual([])

    await server.close()
    await page.getByText('The server does not answer').waitFor()
    expect(await rowsOf(page, 'All games')).not.toEqual([])
    await inspect(page, 'disconnected')
    server = await serve(Number(new URL(server.url).port))
    await page.getByText('The server does not answer').waitFor({ state: 'detached' })
  })
})

test('changes arrive by themselves, and a fork takes them back', async () => {
  const node = await startTestNode(fixture('studio'), { from: 121 })
  const service = await startTestService({ rpc: node.url })
  onTestFinished(() => service.close().then(node.close))
  await service.reach(node.heads)
  const page = await open(service.url)
  const rows = () => rowsOf(page, 'Changes as they arrive')
  await until(rows).not.toEqual([])

  await service.reach(node.next())
  await until(async () => (await rows())[0]).toMatch(/^Day 35 → 1,035 .* #122$/)
  while (!(await service.query('{ world(game: 7, keys: ["fork-122"]) { game } }')).world.length)
    await service.reach(node.next())
  await until(rows).toContainEqual(expect.stringMatching(/^fork-122 .* #122$/))
  expect(await rows()).toContainEqual(expect.stringMatching(/^Day 35 → 1,035 .* Taken back$/))
  expect(await page.getByRole('status').innerText()).toMatch(/^A fork took back \d+ changes? after block 121\.$/)
  await inspect(page, 'fork')
})
