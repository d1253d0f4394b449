import { afterAll, beforeAll, expect, test } from 'vitest'
import { fixture } from '../../support/node'
import { startTestService, type TestService } from '../../support/service'
import { eventually } from '../../support/client'
import { EXAMPLES } from '../../../explorer/graphiql/examples.mjs'

const PLACE = 'game player route key { hex }'
const idOf = ({ game, player, route, key }: any) => `${game} ${player} ${route} ${key.hex}`

let service: TestService
beforeAll(async () => {
  service = await startTestService({ replay: fixture('release-2022') })
  await eventually(async () =>
    expect((await service.query('{ status { finalized { height } } }')).status.finalized.height).toBe(30),
  )
})
afterAll(() => service.close())

/** `entries` is held to the chain's storage elsewhere, so it is the measure here. */
async function entriesAt(height: number): Promise<any[]> {
  const query = `query ($height: Int) { entries(at: {height: $height}) { entries { ${PLACE} value { hex } updatedAt { height } } } }`
  return (await service.query(query, { height })).entries.entries
}

test.each([
  [0, 30],
  [6, 9],
  [8, 9],
  [23, 10],
  [12, 12],
])('the difference from block %i to %i is that of their entries', async (from, to) => {
  const [before, after] = await Promise.all(
    [from, to].map(async (height) => new Map((await entriesAt(height)).map((entry) => [idOf(entry), entry.value.hex]))),
  )
  const expected = [...new Set([...before.keys(), ...after.keys()])]
    .filter((id) => before.get(id) !== after.get(id))
    .map((id) => [id, before.get(id), after.get(id)])

  const query = `query ($from: Int!, $to: Int!, $after: Cursor) {
    difference(fromHeight: $from, toHeight: $to, first: 7, after: $after) { cursor hasMore entries { ${PLACE} from { hex } to { hex } } }
  }`
  const found = []
  for (let page: any = { hasMore: true }; page.hasMore;) {
    page = (await service.query(query, { from, to, after: page.cursor })).difference
    found.push(...page.entries.map((entry: any) => [idOf(entry), entry.from?.hex, entry.to?.hex]))
  }
  expect(found.sort()).toEqual(expected.sort())
  expect(found.length > 0).toBe(from !== to)
})

test.each([3, 11, 30])('the players at block %i are those with entries', async (height) => {
  const entries = (await entriesAt(height)).filter(({ game, player }) => game === 7 && player)
  const expected = [...new Set(entries.map(({ player }) => player))].sort().map((player) => {
    const heights = entries.filter((entry) => entry.player === player).map(({ updatedAt }) => updatedAt.height)
    return { player, entryCount: heights.length, updatedHeight: Math.max(...heights) }
  })
  const query =
    'query ($height: Int, $after: Address) { players(game: 7, at: {height: $height}, first: 1, after: $after) { player entryCount updatedHeight } }'
  const found: any[] = []
  for (let page = [null]; page.length > 0; found.push(...page))
    page = (await service.query(query, { height, after: found.at(-1)?.player })).players
  expect(found).toEqual(expected)
})

test('counts the changes of each span and each block', async () => {
  const { history, changeCounts, blocks, none } = await service.query(`{
    history(filter: {games: [7]}, first: 1000) { changes { player block { height } } }
    changeCounts(filter: {games: [7]}, fromHeight: 2, spans: 4) { fromHeight toHeight changes players }
    none: changeCounts(fromHeight: 31) { changes }
    blocks(fromHeight: 10, toHeight: 11) { changeCount block { height finalized } }
  }`)
  const spans = [
    [2, 9],
    [10, 17],
    [18, 25],
    [26, 30],
  ].map(([fromHeight, toHeight]) => {
    const changes = history.changes.filter(({ block }: any) => block.height >= fromHeight && block.height <= toHeight)
    return {
      fromHeight,
      toHeight,
      changes: changes.length,
      players: new Set(changes.flatMap(({ player }: any) => player ?? [])).size,
    }
  })
  expect([changeCounts, none]).toEqual([spans, []])
  expect(blocks).toEqual([
    { changeCount: 14, block: { height: 11, finalized: true } },
    { changeCount: 0, block: { height: 10, finalized: true } },
  ])
})

test('finds a block, tells Subsquid’s status, and cuts a value short', async () => {
  const { block, squidStatus, world } = await service.query(`{
    block { height hash }
    squidStatus { height hash finalizedHeight finalizedHash }
    world(game: 1, keys: ["Kills"]) { key { size two: prefix(size: 2) { text } all: prefix(size: 99) { text } } }
  }`)
  expect(squidStatus).toEqual({ height: 30, hash: block.hash, finalizedHeight: 30, finalizedHash: block.hash })
  expect(world).toEqual([{ key: { size: 5, two: { text: 'Ki' }, all: { text: 'Kills' } } }])
})

test.each([
  ['BLOCK_NOT_INDEXED', '{ difference(fromHeight: 31, toHeight: 0) { hasMore } }'],
  ['BAD_HEIGHT', '{ difference(fromHeight: 3, toHeight: -1) { hasMore } }'],
  ['BAD_INPUT', '{ changeCounts(spans: 0) { changes } }'],
  ['BAD_INPUT', '{ world(game: 0) { key { prefix(size: -1) { hex } } } }'],
])('%s for %s', async (code, query) => {
  await expect(service.query(query)).rejects.toMatchObject({ code })
})

test.each<string>(EXAMPLES)('GraphiQL’s example %# runs', async (example) => {
  if (!/^subscription/m.test(example))
    return expect(await service.request(example)).toEqual({ data: expect.any(Object) })
  const { values, errors, close } = service.subscribe(example)
  await eventually(() => expect([errors, values[0]?.kind]).toEqual([[], 'SNAPSHOT']))
  await close()
})

test('an unpinned cursor keeps its place, and reads the block that is asked for', async () => {
  const query = `query ($height: Int, $after: Cursor, $unpinned: Boolean!, $first: Int!) {
    entries(at: {height: $height}, first: $first, after: $after, unpinned: $unpinned) {
      cursor block { height } entries { ${PLACE} value { hex } updatedAt { height } }
    }
  }`
  const read = async (variables: object) => (await service.query(query, { first: 1000, ...variables })).entries
  const { cursor: after, entries } = await read({ height: 11, first: 3, unpinned: false })
  expect((await read({ height: 30, after, unpinned: false })).block.height).toBe(11)
  const passed = entries.map(idOf)
  const rest = (await entriesAt(30)).filter((entry) => !passed.includes(idOf(entry)))
  expect((await read({ height: 30, after, unpinned: true })).entries).toEqual(rest)
})
