import { expect, onTestFinished, test } from 'vitest'
import { limitSettings } from '../../../../src/api/settings'
import { playerKey } from '../../../support/chain-builder.mjs'
import { eventually } from '../../../support/client'
import { scratchIndex, scratchRecording } from '../../../support/scratch'
import { range } from '../../../support/truth'
import { addressOf, bytesOf, manifestWrite } from './model'

const write = (player: number, key: string, value: unknown) => ({ game: 1, player: playerKey(player), key, value })
const lap = (player: number, seconds: number) => write(player, 'lap', bytesOf('f32', seconds))
const address = (player: number) => addressOf(playerKey(player))
const racer = (better: string) =>
  manifestWrite(1, [
    { key: 'lap', type: 'f32', better },
    { key: 'xp', type: 'u64' },
    { key: 'name', type: 'text' },
    { key: 'car', type: 'json' },
  ])
const GRID = [
  ...[lap(0, 59.9), lap(1, 61), lap(2, 70), write(0, 'name', 'Kate'), write(1, 'name', 'Mike')],
  ...[write(0, 'xp', bytesOf('u64', 2n ** 53n)), write(1, 'xp', bytesOf('u64', 2n ** 53n + 1n))],
  ...[write(0, 'car', '{"gears":[4,6]}'), write(1, 'car', '{"gears":[4,5]}'), write(2, 'car', 'broken')],
]

const indexOfGrid = (limits: object = {}) =>
  scratchIndex(
    scratchRecording((chain) => chain.finalBlocks(1, () => [...GRID, racer('LOWER')])),
    undefined,
    { settings: { limits: limitSettings.parse(limits) } },
  )

test('a ranking shows entries by their types, and leaves out what is no number', async () => {
  const { service } = await indexOfGrid()
  expect(
    await service.query(`{
      laps: ranking(game: 1, key: "lap", show: ["name"]) { places { score entries { data updatedAt { height } } } }
      xp: ranking(game: 1, key: "xp") { places { rank score } }
      names: ranking(game: 1, key: "name") { total cursor places { rank } }
      internal: ranking(game: 1, key: "lap", route: INTERNAL) { total }
      statistics(game: 1, key: "lap", buckets: 2) { sum median histogram { from to count } }
      playersWhere(conditions: [{ game: 1, key: "car", path: ["gears", "1"], is: NE, number: 5 }]) { players }
    }`),
  ).toEqual({
    laps: {
      places: [
        { score: '59.9', entries: [{ data: 'Kate', updatedAt: { height: 1 } }] },
        { score: '61', entries: [{ data: 'Mike', updatedAt: { height: 1 } }] },
        { score: '70', entries: [] },
      ],
    },
    xp: {
      places: [
        { rank: 1, score: '9007199254740993' },
        { rank: 2, score: '9007199254740992' },
      ],
    },
    names: { total: 0, cursor: null, places: [] },
    internal: { total: 0 },
    statistics: {
      sum: '190.9',
      median: '61',
      histogram: [
        { from: '59.9', to: '64.95', count: 2 },
        { from: '64.95', to: '70', count: 1 },
      ],
    },
    playersWhere: { players: [address(0)] },
  })
})

test('a subscription tells each change of its places, by a write, a manifest or a fork, and no other', async () => {
  const file = scratchRecording((chain) => {
    chain.finalBlocks(1, () => [...GRID, racer('LOWER')])
    chain.block([lap(3, 90)])
    chain.block([write(0, 'name', 'Katie')])
    const base = chain.block([lap(2, 58.2)])
    chain.block([racer('HIGHER')])
    chain.block([], { parent: base })
  })
  const { node, service } = await scratchIndex(file, { from: 1 })
  const follow = () => {
    const subscription = service.subscribe(
      'subscription { ranking(game: 1, key: "lap", first: 2, show: ["name"]) { total places { score entries { data } } } }',
    )
    onTestFinished(subscription.close)
    const told = () =>
      subscription.values.map(({ total, places }) =>
        [total, ...places.flatMap(({ score, entries }: any) => [score, ...entries.map(({ data }: any) => data)])].join(
          ' ',
        ),
      )
    return (expected: string[]) => eventually(() => expect([...told(), ...subscription.errors]).toEqual(expected), 30)
  }
  const expectTold = follow()
  const expected = ['3 59.9 Kate 61 Mike']
  await expectTold(expected)
  await service.reach(node.next())
  await follow()(['4 59.9 Kate 61 Mike'])
  for (const message of ['4 59.9 Katie 61 Mike', '4 58.2 59.9 Katie', '4 90 61 Mike', '4 58.2 59.9 Katie']) {
    await service.reach(node.next())
    expected.push(message)
    await expectTold(expected)
  }
})

test('later pages read the block of the first, and only for the query that gave the cursor', async () => {
  const file = scratchRecording((chain) => {
    const base = chain.finalBlocks(1, () => [...GRID, racer('LOWER')])
    chain.block([lap(3, 90)])
    chain.block([lap(1, 10), lap(3, 20), racer('HIGHER')])
    chain.block([], { parent: base })
  })
  const { node, service } = await scratchIndex(file, { from: 2 })
  const ranking = async (variables: object) => {
    const text = `query ($after: Cursor, $key: Key! = "lap", $order: Order, $among: [Address!]) {
      ranking(game: 1, key: $key, first: 2, after: $after, order: $order, among: $among) { cursor places { rank score } }
    }`
    return (await service.query(text, variables)).ranking
  }
  const players = async (after?: string) => {
    const text = `query ($after: Cursor) {
      playersWhere(conditions: [{ game: 1, key: "lap", is: GT, number: 60.5 }], first: 2, after: $after) { cursor players }
    }`
    return (await service.query(text, { after })).playersWhere
  }
  const [{ cursor: after }, slow] = [await ranking({}), await players()]
  await service.reach(node.next())
  expect((await ranking({ after })).places).toEqual([
    { rank: 3, score: '70' },
    { rank: 4, score: '90' },
  ])
  expect([...slow.players, ...(await players(slow.cursor)).players]).toEqual([1, 2, 3].map(address).sort())
  for (const other of [
    { key: 'xp' },
    { order: 'DESC' },
    { among: [address(1)] },
    { after: slow.cursor },
    { after: 'x' },
  ])
    await expect(ranking({ after, ...other })).rejects.toMatchObject({ code: 'BAD_CURSOR' })

  await service.reach(node.next())
  await expect(ranking({ after })).rejects.toMatchObject({ code: 'BLOCK_ORPHANED' })
  await expect(players(slow.cursor)).rejects.toMatchObject({ code: 'BLOCK_ORPHANED' })
})

test('an unpinned page costs one for each place that it passes', async () => {
  const file = scratchRecording((chain) =>
    chain.finalBlocks(1, () => [...range(1, 40).map((player) => lap(player, 60 + (player >> 1))), racer('LOWER')]),
  )
  // A page of `text` costs 104 and one for each of its places.
  const { service } = await scratchIndex(file, undefined, { settings: { limits: limitSettings.parse({ cost: 135 }) } })
  const text = `query ($first: Int! = 1, $after: Cursor, $unpinned: Boolean! = true, $among: [Address!]) {
    ranking(game: 1, key: "lap", first: $first, after: $after, unpinned: $unpinned, among: $among) { cursor hasMore places { rank } }
  }`
  const page = async (variables: object) => (await service.query(text, variables)).ranking
  const last = await page({ after: (await page({ first: 30 })).cursor })
  expect(last.places).toEqual([{ rank: 30 }])

  const after = last.cursor
  await expect(page({ after })).rejects.toThrow('The query costs 136')
  expect((await page({ after, unpinned: false })).places).toEqual([{ rank: 32 }])
  expect((await page({ after, among: [address(1)] })).places).toEqual([])
  await expect(page({ after: 'x' })).rejects.toMatchObject({ code: 'BAD_CURSOR' })
})

test('the limits hold', async () => {
  const { service } = await indexOfGrid({ pageSize: 50, filterSize: 20, cost: 1000 })
  const list = (count: number, item: string) => `[${range(1, count).map(() => item)}]`
  const exists = '{ game: 1, key: "lap", is: EXISTS }'
  const inside = '{ game: 1, key: "car", path: ["gears", "0"], is: EQ, number: 4 }'
  const refusals = {
    'ranking(game: 1, key: "lap", first: 51) { total }': 'page_size',
    'ranking(game: 1, key: "lap", first: 0) { total }': '`first` is 0',
    [`ranking(game: 1, key: "lap", among: ${list(21, `"${address(0)}"`)}) { total }`]: 'filter_size',
    [`ranking(game: 1, key: "lap", first: 50, show: ${list(20, '"name"')}) { total }`]: 'limits.cost',
    'statistics(game: 1, key: "lap", buckets: 51) { count }': 'page_size',
    'statistics(game: 1, key: "lap", buckets: 0) { count }': '`buckets` is 0',
    [`playersWhere(conditions: ${exists}, first: 51) { total }`]: 'page_size',
    [`playersWhere(conditions: ${list(9, exists)}, first: 1) { total }`]: 'limits.cost',
    'playersWhere(conditions: [], first: 1) { total }': 'not ABSENT',
    'playersWhere(conditions: [{ game: 1, key: "lap", is: ABSENT }], first: 1) { total }': 'not ABSENT',
    'playersWhere(conditions: [{ game: 1, key: "lap", is: LT }], first: 1) { total }': 'conditions[0]',
  }
  for (const [field, reason] of Object.entries(refusals))
    await expect(service.query(`{ ${field} }`)).rejects.toThrow(reason)

  const { service: strict } = await indexOfGrid({ filterSize: 20, responseSize: 2000 })
  const search = (count: number) => strict.query(`{ playersWhere(conditions: ${list(count, inside)}) { total } }`)
  expect(await search(2)).toEqual({ playersWhere: { total: 2 } })
  await expect(search(20)).rejects.toThrow('look inside too many bytes')
  await expect(search(21)).rejects.toThrow('filter_size')
})
