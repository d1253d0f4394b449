import { createHash } from 'node:crypto'
import { saveEnvelope } from 'metasave-indexer/client'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { apiSettings } from '../../src/api/settings'
import { eventually } from '../support/client'
import { DATABASE_KINDS } from '../support/database'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { scratchIndex, scratchRecording, scratchService } from '../support/scratch'
import { startTestService, type TestService } from '../support/service'

const [KEPT, NOT_KEPT] = ['public, max-age=300', 'no-store']
const PLAYER = `"0x${'11'.repeat(32)}"`

// Two services cannot share an embedded database.
const onPostgres = test.runIf(DATABASE_KINDS.includes('postgres'))

let node: TestNode
let service: TestService
let [final, best] = [] as { height: number; hash: string; time: string }[]

beforeAll(async () => {
  node = await startTestNode(fixture('release-2022'), { from: 1 })
  while (node.heads.finalized.height < 12 || node.heads.best.height === node.heads.finalized.height)
    if (node.next().done) throw new Error('The recording has no block above finality.')
  service = await startTestService({ rpc: node.url })
  await service.reach(node.heads)
  const { status } = await service.query('{ status { finalized { height hash time } best { height hash time } } }')
  ;[final, best] = [status.finalized, status.best]
})
afterAll(async () => {
  await service.close()
  await node.close()
})

const get = (query: string, { url = service.url, variables = {}, headers = {} } = {}) =>
  fetch(`${url}/graphql?${new URLSearchParams({ query, variables: JSON.stringify(variables) })}`, { headers })

async function controlOf(...request: Parameters<typeof get>) {
  const reply = await get(...request)
  expect(await reply.json(), request[0]).not.toHaveProperty('errors')
  return reply.headers.get('cache-control')
}

/** Every field that may be kept, up to this height. */
const readsAt = (height: number) =>
  [
    'world(game: 1, AT) { key { hex } value { hex } data updatedAt { height finalized } author }',
    `player(address: ${PLAYER}, AT) { game }`,
    'players(game: 1, AT) { player entryCount updatedHeight }',
    'entries(AT) { entries { value { hex } } block { finalized } cursor hasMore }',
    `check(player: ${PLAYER}, conditions: [{game: 1, scope: WORLD, key: "Kills", is: GT, int32: 0}], AT) { passed }`,
    'permissions(AT) { game account access }',
    'manifest(game: 1, AT) { name }',
    'block(AT) { hash time finalized }',
    'ranking(game: 1, key: "Kills", AT) { total cursor places { player score } }',
    'leaderboard(game: 1, key: "Kills", AT) { player score }',
    'playersWhere(conditions: [{game: 1, key: "Kills", is: GT, int32: 0}], AT) { total players }',
    'statistics(game: 1, key: "Kills", AT) { count sum }',
    'proof(game: 1, route: EXTERNAL, AT) { header nodes }',
    'metadata(pallet: "Timestamp", AT)',
    'storage(pallet: "Timestamp", item: "Now", AT)',
    'storageEntries(pallet: "System", item: "Account", AT) { entries { key value } }',
    'constant(pallet: "Timestamp", name: "MinimumPeriod", AT)',
    'history(RANGE) { changes { id value { hex } block { finalized } } cursor hasMore }',
    'difference(RANGE) { entries { to { hex } } cursor hasMore }',
    'changeCounts(RANGE) { fromHeight toHeight changes players }',
    'blocks(RANGE) { changeCount block { finalized } }',
  ].map(
    (read) =>
      `{ ${read.replace('AT', `at: {height: ${height}}`).replace('RANGE', `fromHeight: 1, toHeight: ${height}`)} }`,
  )

test('lets a cache keep each read of a finalized block, and none of a later one', async () => {
  for (const query of readsAt(final.height)) expect(await controlOf(query), query).toBe(KEPT)
  for (const query of readsAt(best.height)) expect(await controlOf(query), query).toBe(NOT_KEPT)
})

test('goes by how `at` names the block', async () => {
  const controlAt = (at: object | null) =>
    controlOf('query ($at: At) { block(at: $at) { hash } }', { variables: { at } })
  const before = new Date(Date.parse(final.time) - 1)
  for (const at of [{ hash: final.hash }, { time: before }, { height: 0 }, { height: 1, finalized: false }])
    expect(await controlAt(at), JSON.stringify(at)).toBe(KEPT)
  const moving = [null, {}, { finalized: true }, { hash: best.hash }, { time: final.time }]
  for (const at of [...moving, { height: 1, including: best.hash }, { height: 1, atLeast: best.height }])
    expect(await controlAt(at), JSON.stringify(at)).toBe(NOT_KEPT)
})

test('goes by a cursor’s block, whatever `at` says, unless it is unpinned', async () => {
  const page = 'query ($at: At, $after: Cursor) { entries(first: 1, at: $at, after: $after) { cursor } }'
  const after = async (height: number) => (await service.query(page, { at: { height } })).entries.cursor
  expect(await controlOf(page, { variables: { after: await after(final.height) } })).toBe(KEPT)
  expect(await controlOf(page, { variables: { after: await after(best.height), at: { height: 1 } } })).toBe(NOT_KEPT)
  const unpinned = page.replace('first: 1', 'first: 1, unpinned: true')
  expect(await controlOf(unpinned, { variables: { after: await after(final.height) } })).toBe(NOT_KEPT)
})

test.each([
  '{ block(at: {height: 1}) { hash } status { chain } }',
  '{ block(at: {height: 1}) { hash } ...F } fragment F on Query { now: block { hash } }',
  '{ history(toHeight: 5) { hasMore } }',
  '{ history(fromHeight: 1) { hasMore } }',
  '{ history(fromHeight: 1, toHeight: 5) { changes { ...F } } } fragment F on Change { why: causedBy { motion } }',
  '{ games { id } }',
  '{ __typename }',
])('lets nothing keep %s', async (query) => {
  expect(await controlOf(query)).toBe(NOT_KEPT)
})

test.each([
  '{ block(at: {height: 1}) { hash } constant(pallet: "No", name: "No", at: {height: 1}) }',
  '{ block(at: {height: -1}) { hash } }',
  '{ block(at: {hash: "\\u0000"}) { hash } }',
  '{ entries(after: "AQ") { hasMore } }',
  '{ block(',
  'mutation { __typename }',
])('lets nothing keep the errors of %s', async (query) => {
  const reply = await get(query)
  expect(await reply.json()).toHaveProperty('errors')
  expect(reply.headers.get('cache-control')).toBe(NOT_KEPT)
})

onPostgres.each([
  [{ keys: ['secret'], cacheSeconds: 20 }, 'private, max-age=20', 'accept'],
  [{ origins: ['https://game.example'] }, KEPT, 'origin, accept'],
  [{ cacheSeconds: 0 }, NOT_KEPT, null],
])('under %j, says %s', async (api, control, vary) => {
  const settings = { api: apiSettings.parse(api) }
  const { url } = await scratchService({ database: service.testDatabase, settings, index: false })
  const ask = (query: string) => get(query, { url, headers: { 'x-api-key': 'secret' } })
  await ask('{ world(game: 1) { game } }')
  const { headers } = await ask('{ block(at: {height: 1}) { hash } }')
  expect([headers.get('cache-control'), headers.get('vary')]).toEqual([control, vary])
})

test('what it let a cache keep is still the answer at the end of the chain', async () => {
  const answers = () => Promise.all(readsAt(final.height).map(async (query) => (await get(query)).text()))
  const kept = await answers()
  await service.reach(node.next(Infinity))
  expect(node.heads.finalized.height).toBeGreaterThan(best.height)
  expect(await answers()).toEqual(kept)
})

onPostgres(
  'lets a cache keep a saved game only by a finalized version, and no shared cache one behind a key',
  async () => {
    const player = `0x${'11'.repeat(32)}`
    const versions = [saveEnvelope.newVersion(), saveEnvelope.newVersion()]
    const recording = scratchRecording((chain) => {
      for (const version of versions) {
        const blob = { blobSize: version.length, blobSha256: createHash('sha256').update(version).digest('hex') }
        const rest = { parent: null, description: '', playedMs: 0, progress: 0, savedAt: 0 }
        const head = saveEnvelope.encodeHead({ version, ...blob, ...rest, coverSize: 0, coverSha256: null })
        const entries = { 'save:main': Buffer.from(head).toString(), 'save.blob:main': version }
        const writes = Object.entries(entries).map(([key, value]) => ({ game: 1, player, key, value }))
        chain.block(writes, { finalized: 1 })
      }
    })
    const { service: open } = await scratchIndex(recording)
    const settings = { api: apiSettings.parse({ keys: ['secret'], cacheSeconds: 20 }) }
    const keyed = await scratchService({ database: open.testDatabase, settings, index: false })
    const controlsOf = ({ url }: TestService) =>
      Promise.all(
        [...versions.map((version) => `&version=${version}`), ''].map(async (search) => {
          const reply = await fetch(`${url}/api/saves/1/${player}/main/blob?apiKey=secret${search}`)
          return reply.headers.get('cache-control')
        }),
      )
    expect(await controlsOf(open)).toEqual([KEPT, 'no-cache', 'no-cache'])
    await eventually(async () =>
      expect(await controlsOf(keyed)).toEqual(['private, max-age=20', 'private, no-cache', 'private, no-cache']),
    )
  },
)
