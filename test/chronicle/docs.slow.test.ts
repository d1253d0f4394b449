// Runs the queries of docs/queries.md, docs/staking.md and docs/governance.md as they stand there.
import { readFileSync } from 'node:fs'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { packagePath } from '../../src/package'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { startTestService, type TestService } from '../support/service'
import { key } from './fill'
import { Forge } from './forge'
import { lineOf } from './forged-chain'

const page = (name: string) => readFileSync(packagePath(`docs/${name}.md`), 'utf8')
const QUERIES = new Map(
  [...page('queries').matchAll(/^### (.*)\n[^]*?```sql\n([^]*?)```/gm)].map(([, title, sql]) => [title, sql]),
)

/** For each day of March 2025: who reached which level in which game. */
const PLAY: Record<string, [player: number, game: number, level: number][]> = {
  '01': [
    [1, 1, 1],
    [1, 1, 2],
    [2, 1, 1],
    [3, 1, 3],
    [4, 2, 1],
  ],
  '02': [
    [1, 1, 4],
    [2, 1, 2],
    [4, 1, 1],
  ],
  '08': [
    [1, 1, 9],
    [1, 2, 1],
  ],
}

const OF_PLAY: Record<string, string[]> = {
  'Daily players': ['2025-03-01 1 3 4', '2025-03-01 2 1 1', '2025-03-02 1 3 3', '2025-03-08 1 1 1', '2025-03-08 2 1 1'],
  Retention: ['2025-03-01 3 67 33', '2025-03-02 1 0 0'],
  'Players shared by two games': ['#1 1', '#4 2'],
  'Players who have left': ['#3 2025-03-01 3', '#2 2025-03-02 2', '#4 2025-03-02 1'],
  'How a score is spread': ['4 1 2.5 9'],
  'Progress since a moment': ['#1 2 9', '#2 1 2', '#4 - 1'],
}

/** Worked out from the recording's events and storage. Addresses are cut to five characters. */
const OF_STUDIO: Record<string, string[]> = {
  'What changed with no call, and who decided it': [
    ...['11 7 Day -', '13 7 Day -', '15 7 Day -', '40 1 Decree DEMOCRACY 0', '81 7 referendum OPENGOV 0'],
    ...['153 7 gil -', '153 7 gil -', '153 7 gold -', '153 7 gold -'],
  ],
  'Failed transactions, and what they cost': [
    'Utility.batch_all Metasave.NotFound 1 108157168',
    'Staking.payout_stakers_by_page Staking.AlreadyClaimed 1 108157147',
  ],
  "A staker's yield": [
    '1 7000000000000000 6533609994033 0.093337',
    '2 7000000000000000 6530026761806 0.093286',
    '3 7000000000000000 - -',
    ...[4, 5, 6, 7].map((era) => `${era} 7006530026761806 - -`),
  ],
  'Which validators pay their nominators best': ['5GNJq 280 0.1945', '5Ck5S 260 0.0894', '5HKPm 260 0.0590'],
  'Rewards that wait to be claimed': [
    '5Ck5S 0 0 23503432496278',
    '5GNJq 1 0 20534734603114',
    '5GNJq 2 0 20547372740906',
  ],
  Turnout: [
    'DEMOCRACY 0 APPROVED 2 950000000000000 1.28',
    'DEMOCRACY 1 REJECTED 1 10000000000000 0.01',
    'OPENGOV 0 APPROVED 3 601000000000000 0.50',
    'OPENGOV 1 REJECTED 2 2300000000000000 1.90',
  ],
  "Where the treasury's tokens went": ['5E75W 102000000000000', '5HgLz 75000000000000'],
}

function playedChain(): Forge {
  const authority = key(9)
  const forge = new Forge(undefined, [
    ['Metasave.AuthoritiesMap', [authority], [1, 2].map((game) => [game, 'InternalExternal'])],
  ])
  const entry = (level: number) => [`0x${Buffer.from('level').toString('hex')}`, `0x0${level}000000`]
  for (const [day, plays] of Object.entries(PLAY)) {
    forge.add({
      time: `2025-03-${day}T23:30:00Z`,
      calls: plays.map(([player, game, level]) => ({
        by: authority,
        call: ['Metasave.user_update_data_record', [game, key(player), 'External', entry(level)]],
      })),
      storage: plays.map(([player, game, level]) => [
        'Metasave.UserDataMap',
        [[game, key(player)], 'External'],
        [entry(level)],
      ]),
    })
  }
  return forge
}

let node: TestNode
let played: TestService
let studio: TestService

beforeAll(async () => {
  node = await startTestNode(playedChain().recording())
  played = await startTestService({ rpc: node.url })
  studio = await startTestService({ replay: fixture('studio') })
  await played.reach(node.heads)
  const whole = await startTestNode(fixture('studio'))
  await studio.reach(whole.heads).finally(whole.close)
})

afterAll(async () => {
  await Promise.all([played?.close(), studio?.close()])
  await node?.close()
})

test('each query on the page has its answer here', () => {
  expect([...QUERIES.keys()]).toEqual([...Object.keys(OF_PLAY), ...Object.keys(OF_STUDIO)])
})

test.each([...QUERIES])('%s', async (title, statement) => {
  const rows = await (title in OF_PLAY ? played : studio).database.query(statement)
  expect(rows.map((row) => lineOf(row).replace(/\b(5\w{4})\w{43}\b/g, '$1'))).toEqual(
    OF_PLAY[title] ?? OF_STUDIO[title],
  )
})

test.each(['staking', 'governance'])('the GraphQL on the page about %s gives what the page shows', async (name) => {
  const examples = [...page(name).matchAll(/```graphql\n([^]*?)```[^]*?```json\n([^]*?)```/g)]
  expect(examples.length).toBeGreaterThan(0)
  for (const [, query, shown] of examples)
    expect(Object.values(await studio.query(query)).flat()).toEqual([JSON.parse(shown)])
})
