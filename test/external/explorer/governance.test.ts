import type { Page } from 'playwright-core'
import { expect, test } from 'vitest'
import { fixture } from '../../support/node'
import { scratchIndex } from '../../support/scratch'
import { inspect, until, useBrowser } from './browser'
import { click, go, hasRow, panel, rowsOf, search, textOf } from './page'
import { useIndex } from './services'

const [ALICE, BOB, CHARLIE, DAVE, EVE, FERDIE] = [
  ...['5Grwva…KutQY', '5FHneW…694ty', '5FLSig…cS59Y'],
  ...['5DAAnr…PTXFy', '5HGjWA…kUMaw', '5CiPPs…K2DjL'],
]

const open = useBrowser()
const studio = useIndex('studio', { from: 73 })

const title = (page: Page) => page.getByRole('heading', { level: 1 }).innerText()

/** The panel's rows start so, with the token's symbol left out. */
function expectRows(page: Page, name: string, ...starts: string[]) {
  const cut = (row: string, place: number) => row.replaceAll(' UNIT', '').slice(0, starts[place]?.length)
  return until(async () => (await rowsOf(page, name)).map(cut)).toEqual(starts)
}

test('a referendum’s rows add up to its tally as it runs, and once its delegation has ended', async () => {
  const page = await open(studio.service.url)
  await click(page, 'Governance', 'OpenGov 0')
  await expectRows(
    page,
    'How the tally adds up',
    '3 votes 1,000.5 4,000.6 575',
    '1 delegation 80 0 40',
    'The chain’s tally 1,080.5 4,000.6 615',
  )

  while (!studio.node.next().done);
  await studio.service.reach(studio.node.heads)
  await expectRows(
    page,
    'How the tally adds up',
    '3 votes 1,020.5 0.6 595',
    '1 delegation 80 0 40',
    'The chain’s tally 1,100.5 0.6 635',
  )
  await expectRows(
    page,
    'Counted votes',
    `${BOB} Aye 500 2× 1,000 0 500`,
    `${FERDIE} Aye delegated to ${BOB} 40 2× 80 0 40`,
    `${ALICE} Aye 20 1× 20 0 20`,
    `${DAVE} Abstain aye 5 nay 6 abstain 70 0.1× 0.5 0.6 75`,
  )
  await hasRow(page, 'Votes', / Nay .* Changed #75 #72/)
  await expectRows(page, 'Changes that it caused', 'referendum ')
  await inspect(page, 'opengov')
})

test('referenda, their steps, votes and enactments, proposals, preimages and delegations are clicks away', async () => {
  const page = await open(studio.service.url)
  await click(page, 'Governance')
  await until(() => rowsOf(page, 'Referenda')).toHaveLength(10)
  await inspect(page, 'referenda')

  await click(page, 'Democracy 0')
  await expectRows(page, 'Timeline', 'Submitted #20', 'Approved #35', 'Enacted #40')
  await expectRows(page, 'Enactment', 'Succeeded #40')
  await expectRows(page, 'Changes that it caused', 'Decree "double xp"')
  await expectRows(page, 'How the tally adds up', '2 votes 1,050', '1 delegation 60', 'The chain’s tally 1,110')
  await expectRows(
    page,
    'Votes',
    `${DAVE} Aye 50 3× Stands`,
    `${EVE} Split aye 10 nay 4 0.1× Withdrawn #24`,
    `${DAVE} Nay 100 0.1× Changed #24`,
    `${BOB} Aye 900 1× Stands`,
  )
  await inspect(page, 'democracy')

  await click(page, 'Proposal 0')
  await until(() => textOf(panel(page, 'Proposal'))).toContain(`Seconded by ${DAVE}`)
  await inspect(page, 'proposal')
  await panel(page, 'Proposal').locator('a code').click()
  await expectRows(page, 'Referenda', 'Democracy 0 Approved')
  await expectRows(page, 'Proposals', 'Proposal 0 Tabled Democracy 0')
  await inspect(page, 'preimage')

  await click(page, 'Preimages')
  await until(() => rowsOf(page, 'Preimages')).toContainEqual(expect.stringContaining('Democracy.fast_track'))
  await inspect(page, 'preimages')
  await click(page, 'Proposals')
  await until(() => rowsOf(page, 'Proposals')).toHaveLength(5)
  await inspect(page, 'proposals')
  await click(page, 'Delegations')
  await expectRows(
    page,
    'Delegations',
    `${FERDIE} ${BOB} OpenGov, track 1 40 2× Ended #92`,
    `${FERDIE} ${BOB} Democracy 30 2× Stands`,
  )
  await inspect(page, 'delegations')

  await click(page, BOB)
  await expectRows(page, 'Votes on referenda', 'OpenGov 0 Aye 500 2× Stands', 'Democracy 0 Aye 900 1× Stands')
  await expectRows(page, 'Delegations', `${FERDIE} ${BOB} OpenGov`, `${FERDIE} ${BOB} Democracy`)
  await expectRows(page, 'Votes on motions', 'Council 3 Aye', 'Council 2 Aye', 'Council 1 Aye', 'Council 0 Aye')
  await expectRows(page, 'Ballots in elections', `${BOB} ${BOB} 100 Stands`)
  await inspect(page, 'voter')
})

test('so are motions and their votes, and elections with their seats and ballots', async () => {
  const page = await open(studio.service.url)
  await click(page, 'Governance', 'Motions')
  await until(() => rowsOf(page, 'Motions')).toHaveLength(6)
  await inspect(page, 'motions')
  await click(page, 'Council 0')
  await expectRows(page, 'Votes', `${CHARLIE} Nay`, `${BOB} Aye`, `${ALICE} Aye`)
  await expectRows(page, 'Enactment', 'Succeeded #16')
  expect(await textOf(panel(page, 'Voters'))).toBe(`Voters Aye ${BOB} ${ALICE} Nay ${CHARLIE}`)
  expect(await textOf(panel(page, 'Proposal'))).toContain('Treasury.spend_local')
  await inspect(page, 'motion')

  await click(page, 'Motions', 'Elections')
  await expectRows(page, 'Elections', 'Election 1 #100', 'Election 0 #0')
  await inspect(page, 'elections')
  await click(page, 'Election 0')
  await expectRows(page, 'Ballots that stood as its block began', CHARLIE, BOB, ALICE)
  await click(page, 'Elections', 'Election 1')
  await expectRows(page, 'Seats', `${DAVE} Member 5,000`, `${ALICE} Member 250`, BOB, `${CHARLIE} Runner-up 100`)
  await expectRows(
    page,
    'Ballots that stood as its block began',
    `${EVE} ${EVE} ${ALICE} 150`,
    FERDIE,
    CHARLIE,
    BOB,
    ALICE,
  )
  await inspect(page, 'election')
})

test('so are spends, spend periods and bounties', async () => {
  const page = await open(studio.service.url)
  await click(page, 'Governance', 'Treasury')
  await expectRows(page, 'Spends', 'Asset spend 0 Paid 12', 'Spend 0 Paid 75')
  await inspect(page, 'treasury')
  await click(page, 'Spend period #25')
  await expectRows(page, 'Spends', 'Spend 0 Paid 75')
  await inspect(page, 'period')
  await click(page, 'Spend 0')
  await until(() => textOf(panel(page, 'Spend'))).toContain('Paid in Spend period #25')
  await inspect(page, 'spend')

  await click(page, 'Treasury', 'Bounties')
  await until(() => rowsOf(page, 'Bounties')).toHaveLength(2)
  await inspect(page, 'bounties')
  await click(page, 'Bounty 0')
  await until(() => textOf(panel(page, 'Bounty'))).toContain('For Balance the Bahamut fight')
  await inspect(page, 'bounty')
})

test('search finds each by the name that the explorer gives it, and by others', async () => {
  const page = await open(studio.service.url)
  const names = ['OpenGov 5', 'Council 2', 'TechnicalCommittee 59-3', 'Proposal 2', 'Election 1', 'Asset spend 0']
  const { motionById } = await studio.service.query('{ motionById(id: "Council-2") { preimage { id } } }')
  for (const [words, found] of [
    ...[...names, 'Spend period #50', 'Bounty 1'].map((name) => [name, name]),
    ['DEMOCRACY-1', 'Democracy 1'],
    ['council motion #4', 'Council 4'],
    ['the bahamut', 'Bounty 0'],
    ['fast_track', 'Preimage 0x8868'],
    [`preimage ${motionById.preimage.id}`, 'Preimage 0xb930'],
  ]) {
    await search(page, words)
    await until(() => title(page)).toContain(found)
  }
  await search(page, 'referendum 3')
  await expectRows(page, 'Matches', 'Democracy 3 Referendum', 'OpenGov 3 Referendum')
})

test('an unknown id is told from a malformed one', async () => {
  const page = await open(`${studio.service.url}/governance/OPENGOV-99`)
  await page.getByText('The index has no such referendum.').waitFor()
  await go(page, '/governance/bounties/abc')
  await until(() => page.getByRole('alert').innerText()).toContain('is not a bounty’s index')
})

test('with governance off its views say so, and other searches go on', async () => {
  const { service } = await scratchIndex(fixture('studio'), { from: 2 }, { settings: { subjects: ['metasave'] } })
  const page = await open(`${service.url}/governance/motions`)
  await until(() => page.getByRole('alert').innerText()).toContain('SUBJECT_NOT_INDEXED')
  await go(page, '/search?q=motion+0')
  await until(() => page.getByRole('alert').innerText()).toContain('SUBJECT_NOT_INDEXED')
  await go(page, '/search?q=block+2')
  await until(() => title(page)).toBe('Block 2')
})
