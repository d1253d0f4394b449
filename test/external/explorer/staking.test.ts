import type { Page } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { parseAddress } from '../../../src/decode/address'
import { inspect, until, useBrowser } from './browser'
import { go, hasRow, panel, rowsOf, says, search, short, textOf } from './page'
import { useIndex } from './services'

const NOMINATOR = '5Hgk8p2rzTrvyVseuwTrn4EWoiPfY68Kps4znEPaywQeW29m'
const VALIDATOR = '5GNJqTPyNqANBkUVMN1LPPrxXnFouWXoe2wNSmmEoLctxiZY'
/** Another account's rewards go to it. */
const PLAYER = '5E75WEpNbmdsd97j1uXPE3kKPbPCzPeYHEue7i2ZDVX1uQbW'
const POOL_STASH = '5EYCAe5ijiYfAXEth5DCfmQ9jnv4BFmdonKpbxwrc2nAw5uj'

const open = useBrowser()
const studio = useIndex('studio')

const follow = (page: Page, within: string, name: string) =>
  panel(page, within).getByRole('link', { name }).first().click()

async function fromHome(tab?: string): Promise<Page> {
  const page = await open(studio.service.url)
  await page.getByRole('navigation', { name: 'Sections' }).getByRole('link', { name: 'Staking' }).click()
  if (tab) await page.getByRole('navigation', { name: 'Parts of staking' }).getByRole('link', { name: tab }).click()
  return page
}

test('clicks lead from home to an era, its validator, a nominator, and back', async () => {
  const page = await fromHome()
  await hasRow(page, 'Eras', /^Era 1 Ended /)
  await follow(page, 'Eras', 'Era 1')
  await hasRow(page, 'Validators', /^5GNJqT…txiZY 24,000 UNIT 10,000 UNIT 4 10% 100 28.9902 UNIT 4.1069 UNIT 1 page$/)
  await until(() => rowsOf(page, 'Unclaimed payouts')).toEqual(['5GNJqT…txiZY 0 20.5347 UNIT Claimable'])
  await inspect(page, 'era')

  await panel(page, 'Validators').getByRole('link', { name: '4', exact: true }).click()
  await until(() => rowsOf(page, 'Nominators in era 1')).toEqual([
    '5Hgk8p…eW29m 5,000 UNIT 5.4357 UNIT Unclaimed',
    '5EA4oA…1aEUZ 4,000 UNIT 4.3485 UNIT Claimed',
    '5Ew9Ss…KtqyK 3,000 UNIT 3.2614 UNIT Claimed',
    '5Dc9XT…eR72y 2,000 UNIT 2.1743 UNIT Unclaimed',
  ])
  const { stakers } = await studio.service.query('{ stakers(orderBy: [active_DESC, id_ASC]) { id targets } }')
  const nominating = stakers.filter(({ targets }: any) => targets?.includes(VALIDATOR))
  expect(nominating).not.toEqual([])
  await until(() => rowsOf(page, 'Nominators now')).toEqual(
    nominating.map(({ id }: any) => expect.stringContaining(short(id))),
  )
  await inspect(page, 'validator')

  await follow(page, 'Nominators in era 1', '5Hgk8p')
  await hasRow(page, 'Stake by era', /^Era 1 5GNJqT…txiZY 5,000 UNIT 5.4357 UNIT Unclaimed$/)
  await hasRow(page, 'Rewards', /^Era 0 4.8965 UNIT 5Hgk8p…eW29m Staked 5GNJqT…txiZY /)
  await hasRow(page, 'Stake movements', /^Kick – 5HKPmK…u4ns8 #65 /)
  const { exposures } = await studio.service.query(`{ exposures(where: { staker_eq: "${NOMINATOR}" }) { unclaimed } }`)
  const unclaimed = exposures.reduce((sum: number, each: any) => sum + Number(each.unclaimed), 0) / 1e12
  await says(page, `Role Nominator Active bond 5,004.8965 UNIT Unclaimed ${+unclaimed.toFixed(4)} UNIT Yield in era 7`)
  await panel(page, 'Yield').locator('canvas').waitFor()
  expect(await textOf(page.locator('.above'))).toBe('Account')
  expect(await textOf(page.locator('main'))).not.toMatch(/player/i)
  await inspect(page, 'nominator')
  await page.getByRole('button', { name: 'Unclaimed' }).click()
  await until(async () => new Set((await rowsOf(page, 'Stake by era')).map((row) => row.split(' ').at(-1)))).toEqual(
    new Set(['Unclaimed']),
  )

  await follow(page, 'Stake by era', '5GNJqT')
  await page.getByRole('link', { name: 'Its page as an account' }).click()
  await says(page, 'Role Validator')
  await page.getByRole('link', { name: 'Its page as a validator' }).click()
  await hasRow(page, 'Nominators in era 8', /UNIT – –$/)
})

test('clicks lead to a pool, its member, and the transfers between them', async () => {
  const page = await fromHome('Pools')
  await hasRow(page, 'Pools', /^Pool 1: .* Open 580.4249 UNIT /)
  await inspect(page, 'pools')
  await follow(page, 'Pools', 'Pool 1')
  await hasRow(page, 'Members', /^5DAAnr…PTXFy [\d.]+ UNIT /)
  await hasRow(page, 'Pool movements', /^Slash – Left with /)
  await hasRow(page, 'Rewards', /^Era 1 0.661 UNIT Rewards of pool 1 5Ck5SL/)
  await inspect(page, 'pool')

  await follow(page, 'Members', '5DAAnr')
  await says(page, /In a pool Pool Pool 1: /)
  await hasRow(page, 'Movements as a member', /^Join Pool 1 500 UNIT #4 /)
  await hasRow(page, 'Transfers', /^Rewards of pool 1 0.4249 UNIT #47 /)
  await page.getByRole('button', { name: 'Sent' }).click()
  await hasRow(page, 'Transfers', /^Pool 1: .* 500 UNIT #4 /)
  await inspect(page, 'member')
  await panel(page, 'Transfers').getByRole('link', { name: '#4', exact: true }).first().click()
  await hasRow(page, 'Transfers', /^5HGjWA…kUMaw Pool 1: .* 200 UNIT 4-\d$/)
})

test('clicks lead to stakers, sessions and a slash, whose eras show it too', async () => {
  const page = await fromHome('Stakers')
  await hasRow(page, 'Stakers', /^Pool 1: .* Nominator 580.4249 UNIT 580.4249 UNIT 1 Rewards of pool 1$/)
  await inspect(page, 'stakers')
  await page.getByRole('link', { name: 'Sessions' }).click()
  await hasRow(page, 'Sessions', /^Session 2 Era 1 #21 /)
  await inspect(page, 'sessions')
  await follow(page, 'Sessions', 'Session 2')
  await says(page, /Era Era 1 From #21 .* Validators 4 .*5GNJqT/)
  await inspect(page, 'session')

  await page.goBack()
  await page.getByRole('link', { name: 'Slashes' }).click()
  const offence = /^Offence in era 2 5Ck5SL…zEAPT 10% 3,000 UNIT 70 UNIT #52 Era 4 Applied #81$/
  const taken = /^Pool 1: .* 70 UNIT 5Ck5SL…zEAPT Offence in era 2, deferred to era 4 #81 /
  await hasRow(page, 'Deferred slashes', offence)
  await hasRow(page, 'Slashes', taken)
  await inspect(page, 'slashes')
  await follow(page, 'Slashes', 'Offence in era 2')
  await panel(page, 'Deferred slash').waitFor()
  await hasRow(page, 'Slashes', taken)
  await inspect(page, 'offence')
  await follow(page, 'Deferred slash', 'Era 4')
  await hasRow(page, 'Deferred slashes', offence)
  await hasRow(page, 'Slashes', taken)
  await follow(page, 'Deferred slashes', 'Offence')
  await follow(page, 'Deferred slash', 'Era 2')
  await hasRow(page, 'Deferred slashes', offence)
  await hasRow(page, 'Sessions', /^Session 4 /)
  expect(await rowsOf(page, 'Slashes')).toEqual([])
})

test('search finds each by the name that the site gives it', async () => {
  const { poolById: pool } = await studio.service.query('{ poolById(id: "1") { name } }')
  const page = await open(studio.service.url)
  for (const [words, path] of [
    ['Era 3', '/staking/eras/3'],
    ['session #5', '/staking/sessions/5'],
    [`Pool 1: ${pool.name}`, '/staking/pools/1'],
    ['Offence in era 2', '/staking/slashes/0000000052-000000'],
    ['pool 2', '/staking/pools/2'],
    ['slash 81', '/staking/slashes/0000000052-000000'],
    [pool.name.toUpperCase(), '/staking/pools/1'],
    [POOL_STASH, `/accounts/${POOL_STASH}`],
  ]) {
    await search(page, words)
    await until(() => new URL(page.url()).pathname).toBe(path)
  }
  await says(page, `Account / Stash of pool 1 Pool 1: ${pool.name}`)
})

test('a URL gives its page, or says why it has none', async () => {
  const page = await open(studio.service.url)
  for (const [path, words] of [
    [`/staking/validators/${parseAddress(VALIDATOR)}`, /5GNJqT…txiZY .* Role now Validator/],
    [`/staking/validators/${parseAddress(VALIDATOR).slice(2).toUpperCase()}`, 'Role now Validator'],
    ['/staking/validators/garbage', 'BAD_ADDRESS'],
    [`/staking/validators/${VALIDATOR.slice(0, -1)}Z`, 'BAD_ADDRESS'],
    [`/staking/validators/${PLAYER}`, 'No such validator'],
    [`/staking/validators/${VALIDATOR}?era=x`, '“x” is not an era’s index.'],
    ['/staking/eras/abc', '“abc” is not an era’s index.'],
    ['/staking/eras/001', /Era 1 .* State Ended Blocks #21 to #40/],
    ['/staking/pools/99', 'The index has no such pool.'],
    ['/staking/slashes/x', '“x” is not a slash’s id'],
    ['/staking/slashes/0000000001-000000', 'The index has no such slash.'],
    ['/staking/nothing', '“nothing” is not a tab'],
    [`/players/${NOMINATOR}`, /^Account 5Hgk8p.* Role Nominator/],
    [`/accounts/${PLAYER}`, /^Player 5E75WE.* Era 1 5CarZo…iBztX 4.3177 UNIT 5E75WE/],
  ] as const) {
    await go(page, path)
    await says(page, words)
  }
  await inspect(page, 'player')
})

test('without staking, an account and a search still work', async () => {
  await studio.service.database.query("update store.subjects set state = 'OFF' where name = 'staking'")
  onTestFinished(async () => {
    await studio.service.database.query("update store.subjects set state = 'INDEXED' where name = 'staking'")
  })
  const page = await open(`${studio.service.url}/search?q=${POOL_STASH}`)
  await until(() => panel(page, 'Staking').innerText()).toContain('leaves out the subject staking')
  await hasRow(page, 'Transfers', /^5DAAnr…PTXFy 500 UNIT/)
})
