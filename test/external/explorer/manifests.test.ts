import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { AddressFormat } from '../../../src/decode/address'
import { ANN, BEN, BOSS, GAME, lap, publish, RACER, RETYPED, write } from '../../subjects/metasave/racer'
import { ChainBuilder } from '../../support/chain-builder.mjs'
import { startTestNode, type TestNode } from '../../support/node'
import { startTestService, type TestService } from '../../support/service'
import { inspect, until, useBrowser } from './browser'
import { hasRow, panel, rowsOf, short } from './page'

const [ann, ben] = [ANN, BEN].map((key) => new AddressFormat(42).encode(key))
const hex = (text: string) => `0x${Buffer.from(text).toString('hex')}`
const LAP = `/games/${GAME}/keys/external/${hex('lap:1')}?player=${ann}`
const BOARDS = `/games/${GAME}/leaderboards`

const MARKUP = '<img src=x onerror=alert(1)>'
const ODD = `${MARKUP}\u202e${'W'.repeat(90)}`
const STRANGER = {
  format: 1,
  name: ODD,
  description: ODD.repeat(10),
  keys: [
    { scope: 'WORLD', key: 'mood', type: { enum: [ODD] } },
    { scope: 'WORLD', key: 'size', type: 'f64', unit: ODD, description: ODD },
    { scope: 'WORLD', key: 'pet', type: { option: 'u8' } },
    { scope: 'WORLD', key: ODD, type: { struct: [[ODD, 'bool']] } },
  ],
}

const open = useBrowser()
const folder = mkdtempSync(join(tmpdir(), 'metasave-test-'))
let node: TestNode
let service: TestService
const visit = (path: string) => open(service.url + path)

beforeAll(async () => {
  const chain = new ChainBuilder(join(folder, 'chain.jsonl.gz'))
  const odd = (key: string, value: Uint8Array) => ({ game: 10, key, value })
  chain.block([lap(61.5), write(ANN, 'name', 'text', 'Zoë'), write(ANN, 'coins', 'i32', -7)])
  chain.block([
    publish(RACER),
    lap(60.25, BEN),
    write(ANN, 'xp', 'u64', 2n ** 53n + 1n),
    write(BEN, 'xp', 'i32', 5),
    write(ANN, 'loadout', 'json', { tyres: Array(40).fill({ grip: 0.1 }) }),
    write(undefined, 'boss', BOSS, { hp: 3e9, at: [0.1, -2], mood: 'Angry', slayer: ANN }),
  ])
  chain.block([lap(59.9)])
  chain.block([publish(RETYPED)])
  chain.block([publish('{"format": 2}')])
  chain.block([
    publish(RACER),
    publish(STRANGER, 10),
    odd('mood', Uint8Array.of(0)),
    odd('pet', Uint8Array.of(0)),
    odd('size', new Uint8Array(Float64Array.of(1.5e300).buffer)),
  ])
  chain.block([publish({ ...RACER, name: 'Grand Prix' }), lap(58.2)])
  node = await startTestNode(chain.save(), { from: 6 })
  service = await startTestService({ rpc: node.url })
  await service.reach(node.heads)
})
afterAll(async () => {
  await service.close()
  await node.close()
  rmSync(folder, { recursive: true })
})

test.each<[path: string, panel: string, ...rows: RegExp[]]>([
  ['/', 'Changes as they arrive', /^lap:1 61\.5 s → 59\.9 s Racer /, /^xp 0x05000000 Does not fit u64 New/],
  [
    `/games/${GAME}/keys`,
    'Declared keys',
    /^lap:\* f32 s Best lap Lower Player Both$/,
    /^boss struct { hp: u32, at: array of 2 f32, mood: enum { Asleep, Angry }, slayer: optional address }/,
  ],
  [`/games/${GAME}/keys?at=4`, 'Keys that were written', /^lap:1 u32 Player/, /^name Undeclared Player/],
  [`/games/${GAME}`, 'World', /^boss {"hp":3000000000,"at":\[0\.1,-2],"mood":"Angry"/],
  [
    `/players/${ann}`,
    'Entries in all games',
    /^xp 9,007,199,254,740,993 Racer/,
    /^name "Zoë" Racer/,
    /^coins -7 Racer/,
    /^loadout {"tyres":\[{"grip":0\.1},.*… 531 B/,
  ],
  [`/players/${ann}?at=1`, 'Entries in all games', /^name "Zoë" or -1,413,255,334 /, /^lap:1 1,115,029,504 /],
  [LAP, 'History', /^61\.5 s → 59\.9 s /, /^1,115,029,504 New /],
  ['/diff?from=2&to=3', 'Entries that differ', /^lap:1 −1\.6 61\.5 s 59\.9 s /],
  ['/diff?from=1&to=3', 'Entries that differ', /^lap:1 Changed 1,115,029,504 59\.9 s /],
  ['/receipts/3-1', 'Changes', /^lap:1 61\.5 s → 59\.9 s /],
  [`${BOARDS}?at=2`, 'Leaderboard', new RegExp(`^1 ${short(ben)} 60.25 s$`), new RegExp(`^2 ${short(ann)} 61.5 s$`)],
])('%s shows %s by the manifest of the block', async (path, name, ...rows) => {
  const page = await visit(path)
  await until(() => rowsOf(page, name)).toEqual(expect.arrayContaining(rows.map((row) => expect.stringMatching(row))))
  await inspect(page, `typed ${path}`)
})

test('only numbers are ranked, and the best comes first', async () => {
  const page = await visit(BOARDS)
  const ranks = () => rowsOf(page, 'Leaderboard')
  await until(ranks).toEqual([`1 ${short(ann)} 59.9 s`, `2 ${short(ben)} 60.25 s`])
  const keys = page.getByRole('combobox', { name: 'Key' })
  expect((await keys.locator('option').allInnerTexts()).map((key) => key.trim())).toEqual(['lap:1', 'xp', 'coins'])
  await keys.selectOption(`external-${hex('xp')}`)
  await until(ranks).toEqual([`1 ${short(ann)} 9,007,199,254,740,993`])

  await page.goto(`${service.url}${BOARDS}?board=external-${hex('name')}`)
  await page.getByText('This key is declared as text. Only numbers rank.').waitFor()
  await page.goto(`${service.url}/search?q=name`)
  await until(() => rowsOf(page, 'Values')).toEqual([expect.stringContaining(`${short(ann)} name "Zoë"`)])
  await inspect(page, 'values of a player key')
  await page.goto(`${service.url}/search?q=xp`)
  await page.getByRole('link', { name: 'Leaderboard' }).click()
  await until(ranks).toEqual([`1 ${short(ann)} 9,007,199,254,740,993`])
})

test('a key’s view follows the slider through a manifest that changes and breaks', async () => {
  const page = await visit(`${LAP}&at=3`)
  const facts = async () => (await panel(page, 'Value').innerText()).replace(/\s+/g, ' ')
  await until(facts).toContain('59.9 s Type f32 Unit s Better Lower Description Best lap')
  await page.getByRole('slider').press('ArrowRight')
  await until(facts).toContain('1,114,610,074 Type u32')
  await page.getByRole('slider').press('ArrowRight')
  await until(facts).toContain('1,114,610,074 Type Undeclared')
  const problem = page.getByText(/manifest has a problem, and counts as none: .*format/)
  await problem.waitFor()
  await page.getByRole('link', { name: 'Racer' }).click()
  await panel(page, 'World').waitFor()
  await problem.waitFor()
  await inspect(page, 'typed problem')
})

test.each([
  ['/games/10', 'World', /^size 1\.5e\+300 <img/],
  ['/games/10/keys', 'Declared keys', /^mood enum { <img src=x onerror=alert\(1\)>\\u{202e}W/],
  [`/games/10/keys/external/${hex('size')}`, 'History', /^1\.5e\+300 <img/],
])('a stranger’s texts stay text at %s', async (path, name, row) => {
  const page = await visit(path)
  await hasRow(page, name, row)
  await until(() => page.locator('.page-head').innerText()).toContain(MARKUP)
  await inspect(page, `stranger ${path}`)
  expect(await page.getByRole('main').locator('img').count()).toBe(0)
  expect(await page.getByRole('main').innerText()).not.toContain('\u202e')
})

test('a change arrives with its type, and a new manifest renames its game in the open page', async () => {
  const page = await visit('/')
  const rows = () => rowsOf(page, 'Changes as they arrive')
  await until(rows).toContainEqual(expect.stringContaining(' Racer '))
  await service.reach(node.next())
  await until(async () => (await rows())[0]).toMatch(/^lap:1 59\.9 s → 58\.2 s Grand Prix /)
})
