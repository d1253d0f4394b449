// Holds each query of the docs, the SDKs and the explorer to the size of its answer, in PostgreSQL's buffers and rows.
import { createHash } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Kind, parse, print, visit, type FieldNode, type OperationDefinitionNode } from 'graphql'
import { Metasave, saveEnvelope } from 'metasave-indexer/client'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { ChainBuilder } from '../../support/chain-builder.mjs'
import { eventually } from '../../support/client'
import { startTestService, type TestService } from '../../support/service'
import { addRecords, BEST, buildCrowd, CHANGES_IN_A_BLOCK, ME, MIDDLE, PLAYERS, STRANGER, VOTES } from './crowd'
import { queriesOfRecipes, queriesOfUnity } from './game-sources'
import { costOf } from './meter'
import { CONDITIONS, EXPLORER_VALUES, EXPLORER_WHERES, VARIABLES } from './samples'
import { queriesOfDocs, queriesOfExplorer, type Found } from './sources'
import { addStaking, exposuresBehind } from './staking-records'

/** What any request may cost, and what each object of its answer may add. To read the large game takes 9,000 rows. */
const ALLOWED = { buffers: { base: 300, each: 25 }, rows: { base: 1300, each: 15 } }

/** The node answers these, or the server's memory. */
const NOT_FROM_TABLES = ['metadata', 'constant', 'storage', 'storageEntries', 'proof', 'submit', 'heads']

const PATIENCE_SECONDS = Math.max(180, PLAYERS / 100)
vi.setConfig({ hookTimeout: 1000 * PATIENCE_SECONDS, testTimeout: 1000 * PATIENCE_SECONDS })

let folder: string
let service: TestService

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'metasave-test-'))
  const chain = new ChainBuilder(join(folder, 'chain.jsonl.gz'))
  const tip = buildCrowd(chain)
  service = await startTestService({ replay: chain.save() })
  const { database } = service
  await eventually(
    async () => expect(await database.query("select from pg_class where relname = 'votes_in_order'")).toHaveLength(1),
    PATIENCE_SECONDS,
  )
  await service.reach({ best: tip, finalized: tip })
  await database.transaction(addRecords)
  await database.transaction(addStaking)
  await database.unlimited.query('vacuum analyze')
})

afterAll(async () => {
  await service?.close()
  rmSync(folder, { recursive: true })
})

/** Rows of the answer: the objects in its lists. */
function sizeOf(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  return Object.values(value).reduce((sum: number, each) => sum + sizeOf(each), Array.isArray(value) ? value.length : 0)
}

/** `counted`: how many rows the answer sums up, where it must read each. */
async function expectSmallCost<Answer>(name: string, ask: () => Promise<Answer>, counted = (_: Answer) => 0) {
  const [answer, cost] = await costOf(service.database, ask)
  const size = sizeOf(answer) + counted(answer)
  for (const measure of ['buffers', 'rows'] as const) {
    const most = ALLOWED[measure].base + ALLOWED[measure].each * size
    expect
      .soft(cost[measure], `${measure} of ${name}\n${cost[measure] > most ? await cost.plans() : ''}`)
      .toBeLessThanOrEqual(most)
  }
  expect.soft(cost.statements, `statements of ${name}`).toBeLessThan(25)
  return answer
}

/** The rows that an answer must read beyond its own, as docs/costs.md lists them. */
function rowsBehind(answer: any, { filter = {}, from, to, around }: any = {}): number {
  const { changeCounts, difference, statistics, leaderboard, ranking } = answer
  if (answer.countedVotes ?? answer.tallyBreakdown) return VOTES
  if (statistics?.count) return statistics.count
  if (around) return (leaderboard ?? ranking.places)[0]?.rank ?? 0
  // Each change of the crowd makes an entry, so those before the first that differs are as many as the changes until then.
  if (difference) return Math.min(to - from, from) * CHANGES_IN_A_BLOCK
  const isTotalled = Object.keys(filter).every((name) => name === 'games') && changeCounts?.[0].players === undefined
  return !changeCounts || isTotalled ? 0 : changeCounts.reduce((sum: number, { changes }: any) => sum + changes, 0)
}

/** Each root field as a query of its own. A subscription reads what the query of its name does. */
function* requestsOf({ text, variables: given }: Found, all: typeof VARIABLES): Generator<Found> {
  for (const operation of parse(text).definitions as OperationDefinitionNode[]) {
    for (const field of operation.selectionSet.selections as FieldNode[]) {
      if (NOT_FROM_TABLES.includes(field.name.value)) continue
      const used = new Set<string>()
      visit(field, { [Kind.VARIABLE]: ({ name }) => void used.add(name.value) })
      const declared = operation.variableDefinitions!.filter(({ variable }) => used.has(variable.name.value))
      const isFeed = operation.operation === 'subscription' && field.name.value === 'feed'
      const body = isFeed
        ? `${print({ ...field, selectionSet: undefined })} { messages ${print(field.selectionSet!)} }`
        : print(field)
      let combinations: object[] = [{}]
      for (const name of used) {
        const samples = given && name in given ? [given[name]] : all[name]
        if (!samples) throw new Error(`Give samples of $${name}, for ${text}`)
        combinations = combinations.flatMap((others) => samples.map((sample) => ({ ...others, [name]: sample })))
      }
      const query = `query ${declared.length > 0 ? `(${declared.map(print)})` : ''} { ${body} }`
      for (const variables of combinations) yield { text: query, variables: { ...variables } }
    }
  }
}

async function expectSmallCosts(found: Found[], atLeast: number, samples = VARIABLES): Promise<void> {
  expect(found.length).toBeGreaterThanOrEqual(atLeast)
  for (const { text, variables } of found.flatMap((each) => [...requestsOf(each, samples)])) {
    const name = `${text} ${JSON.stringify(variables)}`
    await expectSmallCost(
      name,
      () => service.query(text, variables),
      (answer) => rowsBehind(answer, variables) + exposuresBehind(answer, variables),
    ).catch((error) => expect.soft(error.message, name).toBeUndefined())
  }
}

test('the queries of the docs', () => expectSmallCosts(queriesOfDocs(), 20))

test('the queries of the explorer', () => expectSmallCosts(queriesOfExplorer(EXPLORER_VALUES, EXPLORER_WHERES), 45))

test('the queries of the Unity SDK', () => {
  // The explorer's queries of the same fields meet all other filters.
  const filters = [
    { games: [1], keys: ['lap:monza'] },
    { games: [1], players: [ME], route: 'EXTERNAL', keyPrefix: saveEnvelope.HEAD_PREFIX },
    { players: [ME] },
    { games: [1] },
  ]
  return expectSmallCosts(queriesOfUnity(), 20, { ...VARIABLES, filter: filters, game: [1] })
})

test('the queries of the recipes for other engines', () => expectSmallCosts(queriesOfRecipes(), 3))

test("the TypeScript SDK's reads", async () => {
  const sdk = new Metasave(service.url)
  const few = { games: [1], keys: ['lap:monza'] }
  const calls: Record<string, unknown[][]> = {
    status: [[]],
    world: [[1], [1, { at: { height: MIDDLE } }]],
    player: [[ME], [ME, { game: 1, at: { height: MIDDLE } }]],
    entries: [[few]],
    history: [[], [few]],
    permissions: [[]],
    manifest: [[1]],
    leaderboard: [[1, 'kills', { first: 10 }]],
    ranking: [
      [1, 'kills', { first: 10, show: ['name'] }],
      [1, 'kills', { among: [ME, STRANGER] }],
    ],
    playersWhere: [[CONDITIONS]],
    statistics: [[1, 'lap:monza']],
    check: [[ME, CONDITIONS]],
  }
  // These read nothing, pass a query on, or follow one of the above or the feed.
  const others = ['constructor', 'query', 'subscribe', 'read', 'readEntries', 'watchRanking', 'live', 'feed']
  expect(Object.getOwnPropertyNames(Metasave.prototype).sort()).toEqual([...Object.keys(calls), ...others].sort())
  for (const [method, lists] of Object.entries(calls)) {
    for (const list of lists) {
      const ask = async () => JSON.parse(JSON.stringify(await (sdk as any)[method](...list), withoutBytes))
      await expectSmallCost(`${method} ${JSON.stringify(list)}`, ask)
    }
  }
})

const withoutBytes = (name: string, value: unknown) => (name === 'key' || name === 'value' ? undefined : value)

test('generated queries find rows by an index, and give what the views for analysts do', async () => {
  const [{ hash, signer }] = await service.database.query<{ hash: string; signer: string }>(
    `select hash, signer from analytics.extrinsics where height = ${MIDDLE} and index = 2`,
  )
  const place = `${String(MIDDLE).padStart(10, '0')}`
  const [kills, day] = ['kills', 'Day'].map((key) => createHash('sha256').update(key).digest('hex'))
  const ofEntries = (scope: string, id: string) =>
    `(select *, game || '-' || ${id} route || '-' || encode(sha256(key), 'hex') as id from analytics.entries where player is ${scope})`
  const views: Record<string, string> = {
    playerEntries: ofEntries('not null', "player || '-' ||"),
    worldEntries: ofEntries('null', ''),
    entryChanges: 'analytics.changes',
    ...Object.fromEntries(
      ['extrinsic', 'call', 'event', 'transfer', 'reward', 'exposure'].map((name) => [`${name}s`, name]),
    ),
  }
  const cases: [list: string, where: Record<string, unknown>, order?: string][] = [
    ['playerEntries', { game_eq: '1' }],
    ['playerEntries', { game_eq: '0' }],
    ['playerEntries', { game_eq: '1' }, 'id_ASC'],
    ['playerEntries', { game_eq: '0' }, 'id_DESC'],
    ['playerEntries', { game_eq: '1', keyText_eq: 'lap:monza' }],
    ['playerEntries', { game_eq: '1', keyText_eq: 'kills' }],
    ['playerEntries', { height_eq: 2 }],
    ['playerEntries', { player_eq: ME }],
    ['playerEntries', { author_eq: STRANGER }],
    ['playerEntries', { id_eq: `1-${ME}-EXTERNAL-${kills}` }],
    ['playerEntries', { id_eq: 'none' }],
    // Its few entries have many changes.
    ['worldEntries', { game_eq: '1' }],
    ['worldEntries', { id_eq: `1-EXTERNAL-${day}` }],
    ['entryChanges', {}, 'id_DESC'],
    ['entryChanges', { id_gt: `${place}-00000060` }, 'id_ASC'],
    ['entryChanges', { player_eq: ME }],
    ['entryChanges', { player_in: [ME, STRANGER] }],
    ['entryChanges', { game_eq: '1', player_isNull: true }],
    ['entryChanges', { author_eq: STRANGER }],
    ['entryChanges', { keyText_eq: 'Day' }],
    ['extrinsics', {}, 'id_DESC'],
    ['extrinsics', { signer_eq: STRANGER }],
    ['extrinsics', { signer_eq: signer }],
    ['extrinsics', { hash_eq: hash }],
    ['extrinsics', { id_eq: `${place}-000002` }],
    ['calls', {}, 'id_DESC'],
    ['calls', { origin_eq: STRANGER }],
    ['calls', { origin_eq: signer }],
    ['calls', { id_eq: `${place}-000002-000000` }],
    ['events', {}, 'id_DESC'],
    ['events', { id_eq: `${place}-000002` }],
    ['transfers', { sender_eq: STRANGER }],
    ['transfers', { recipient_eq: STRANGER }],
    ['transfers', { id_eq: `${place}-000002` }],
    ['rewards', { id_eq: `${place}-000002` }],
    ['exposures', { id_eq: `0-v-${ME}` }, 'id_ASC'],
  ]
  for (const [list, where, order = 'height_DESC, id_DESC'] of cases) {
    const given = JSON.stringify(where).replace(/"(\w+)":/g, '$1:')
    const text = `{ rows: ${list}(where: ${given}, orderBy: [${order}], limit: 10) { id } }`
    // An entry's id does not follow its place in the block, so all that tie in height are sorted.
    const ties = list === 'playerEntries' && order.startsWith('height') ? CHANGES_IN_A_BLOCK : 0
    const { rows } = await expectSmallCost(
      text,
      () => service.query(text),
      () => ties,
    )
    const conditions = Object.entries(where).map(([name, value]) => {
      const [column, operator] = name.replace('keyText', 'key text').split('_')
      const test = { eq: `= '${value}'`, gt: `> '${value}'`, in: `= any('{${value}}')`, isNull: 'is null' }[operator]
      return `${column.replace(' ', '_')} ${test}`
    })
    const expected = await service.database.unlimited.query(
      `select id from ${views[list]} v where ${conditions.join(' and ') || 'true'} order by ${order.replaceAll('_', ' ')} limit 10`,
    )
    expect.soft(rows, text).toEqual(expected)
    expect.soft(rows.length > 0, text).toBe(where.id_eq !== 'none')
  }
})

test('counts come from running totals', async () => {
  const cases: [string, string, number][] = [
    // The rare writes add three entries and remove one.
    ['playerEntries', '{}', 3 * PLAYERS + 2],
    ['playerEntries', '{ game_eq: 1, keyText_eq: "level" }', PLAYERS - 1],
    ['playerEntries', '{ OR: [{ game_eq: 0 }, { route_eq: INTERNAL }] }', 2],
    ['playerEntries', '{ game_eq: 5 }', 0],
    ['playerEntries', `{ player_eq: "${ME}" }`, 5],
    ['worldEntries', '{ game_eq: 1 }', 4],
    ['entryChanges', '{ game_eq: 1 }', 3 * PLAYERS + BEST + 7],
  ]
  for (const [list, where, count] of cases) {
    const text = `{ page: ${list}Connection(where: ${where}, orderBy: id_ASC, first: 3) { totalCount pageInfo { hasNextPage } } }`
    const { page } = await expectSmallCost(text, () => service.query(text))
    expect.soft(page, text).toEqual({ totalCount: count, pageInfo: { hasNextPage: count > 3 } })
  }

  for (const filter of [{}, { games: [1] }, { games: [0, 9, 9] }, { games: [] }]) {
    const ask = (more: string) =>
      service.query(
        `query ($filter: Filter) { changeCounts(filter: $filter, fromHeight: 1, spans: 7) { changes ${more} } }`,
        { filter },
      )
    expect(await ask('players')).toMatchObject(await ask(''))
  }
})

test('the causes of a page of changes take one statement', async () => {
  const text = `{ history(fromHeight: ${MIDDLE}, toHeight: ${MIDDLE}) { changes { causedBy { referendum } } } }`
  const { history } = await expectSmallCost(text, () => service.query(text))
  const caused = history.changes.flatMap(({ causedBy }: any, position: number) => (causedBy ? position : []))
  expect(caused).toEqual([5, 6, 7, 8, 9])
})

test('pages by key are the same whether they are sifted or start from the entries', async () => {
  const cases: [object, string][] = [
    [{ keys: ['kills', 'lap:monza'] }, "key in ('kills', 'lap:monza')"],
    [{ games: [1], keys: ['Kills'] }, "game = 1 and key = 'Kills'"],
    [{ keyPrefix: 'l', scope: 'PLAYER' }, "key_text like 'l%'"],
    [
      { games: [1], anyOf: [{ keys: ['Kills', 'Day'] }, { scope: 'WORLD' }, { players: [ME] }] },
      `game = 1 and (player is null or player = '${ME}')`,
    ],
  ]
  async function twoPages(field: string, more: string, list: string, filter: object) {
    const text = `query ($filter: Filter, $after: Cursor) {
      page: ${field}(filter: $filter, ${more} first: 30, after: $after) { cursor rows: ${list} { player key { text } } }
    }`
    const { page } = await service.query(text, { filter })
    const { page: next } = await service.query(text, { filter, after: page.cursor })
    return [...page.rows, ...next.rows].map(({ player, key }) => ({ player, key_text: key.text }))
  }
  const expected = (from: string) => service.database.unlimited.query(`select player, key_text from ${from} limit 60`)
  const entries = `(
    select e.id, e.game, e.player, e.key, store.text_of(e.key) as key_text from store.entries e
    where (select has_value from store.changes where entry = e.id order by height desc, position desc limit 1)
  ) e`
  for (const [filter, condition] of cases) {
    for (const order of ['ASC', 'DESC']) {
      expect(await twoPages('history', `order: ${order}`, 'changes', filter)).toEqual(
        await expected(`analytics.changes where ${condition} order by height ${order}, position ${order}`),
      )
    }
    expect(await twoPages('entries', '', 'entries', filter)).toEqual(
      await expected(`${entries} where ${condition} order by id`),
    )
  }
})

test('a difference is the same whether it passes entries or starts from the changes', async () => {
  const text = `query ($filter: Filter, $from: Int!, $to: Int!, $after: Cursor) {
    difference(filter: $filter, fromHeight: $from, toHeight: $to, first: 7, after: $after) {
      cursor hasMore entries { player key { text } }
    }
  }`
  const valueAt = (height: number) =>
    `(select value from store.changes where entry = e.id and height <= ${height} order by height desc, position desc limit 1)`
  const filters: [object, string][] = [
    [{}, 'true'],
    [{ games: [1], keys: ['kills'] }, "key = 'kills'"],
    [{ players: [ME] }, `player = '${ME}'`],
  ]
  // Many differ; few do; or many do, but only far along.
  for (const [from, to] of [
    [0, BEST],
    [MIDDLE, MIDDLE - 1],
    [MIDDLE - 1, BEST],
  ]) {
    for (const [filter, condition] of filters) {
      const { difference: page } = await service.query(text, { filter, from, to })
      const { difference: next } = await service.query(text, { filter, from, to, after: page.cursor })
      const expected = await service.database.unlimited.query(
        `select player, json_build_object('text', store.text_of(key)) as key from store.entries e
         where ${condition} and ${valueAt(from)} is distinct from ${valueAt(to)} order by id limit 15`,
      )
      expect([...page.entries, ...next.entries]).toEqual(expected.slice(0, 14))
      expect([page.hasMore, next.hasMore]).toEqual([expected.length > 7, expected.length > 14])
    }
  }
})
