import { createHash } from 'node:crypto'
import { setMaxListeners } from 'node:events'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { HeadWatch } from '../../../../src/heads/head-watch'
import { Feed } from '../../../../src/subjects/metasave/feed/feed'
import type { Filter } from '../../../../src/subjects/metasave/feed/filter'
import { hexOf, playerKey } from '../../../support/chain-builder.mjs'
import { eventually } from '../../../support/client'
import { runCommand } from '../../../support/command'
import { DATABASE_KINDS } from '../../../support/database'
import { GENTLE_SPEED, useQuickClock } from '../../../support/quick-clock'
import { scratchDatabase, scratchIndex, scratchRecording } from '../../../support/scratch'
import { MESSAGE, Mirror, range, truthAt } from '../../../support/truth'

const kill = { game: 1, key: 'Kills', add: 1 }
const crowd = (count: number, value: number) =>
  range(1, count).map((player) => ({ game: 1, player: playerKey(player), key: 'xp', value }))
const noise = (bytes: number) => createHash('shake256', { outputLength: bytes }).update(String(bytes)).digest()
const story = (messages: any[]) =>
  messages.map((m) =>
    `${m.kind} ${m.block.height} ${m.changes.map((c: any) => `${c.operation} ${c.value?.hex}`).join(', ')}`.trim(),
  )

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test('incompressible keys of 3 and 30 KB, and a value of 3 MB, reach a subscriber', async () => {
    const writes = [3000, 30_000].map((size) => ({ game: 1, player: playerKey(1), key: noise(size), value: size }))
    const file = scratchRecording((chain) => chain.block([...writes, { game: 1, key: 'map', value: noise(3_000_000) }]))
    const { node, service } = await scratchIndex(file, { from: 0 }, { kind })
    const mirror = new Mirror()
    const subscription = service.subscribe(`subscription { feed(snapshot: true) { ${MESSAGE} } }`, {}, mirror.apply)
    await eventually(() => expect(mirror.messages).toHaveLength(1))
    await service.reach(node.next())
    await eventually(() => expect(mirror.entries.size).toBe(6))
    mirror.expectToHold(truthAt(node.recording, 1).entries)
    const text = 'query ($p: Address!, $k: Key!) { player(address: $p, keys: [$k]) { value { int32 } } }'
    expect((await service.query(text, { p: playerKey(1), k: { hex: hexOf(noise(30_000)) } })).player).toEqual([
      { value: { int32: 30_000 } },
    ])
    await subscription.close()
  })

  test('resuming after any cursor gives each later change once, within snapshots, big blocks and retractions', async () => {
    const file = scratchRecording((chain) => {
      const base = chain.finalBlocks(1, () => crowd(2100, 1))
      chain.block(crowd(2100, 2))
      chain.block([kill], { parent: base })
    })
    const { node, service } = await scratchIndex(file, { from: 1 }, { kind })
    const live = new Mirror()
    const subscription = service.subscribe(`subscription { feed(snapshot: true) { ${MESSAGE} } }`, {}, live.apply)
    for (let step = 0; step < 3; step++) {
      const heads = node.next(Math.min(step, 1))
      await eventually(() =>
        expect([live.messages.at(-1).block.hash, live.messages.at(-1).more]).toEqual([heads.best.hash, false]),
      )
      live.expectToHold(truthAt(node.recording, heads.best.hash).entries)
    }
    await subscription.close()
    expect(live.messages.filter((message) => !message.more)).toHaveLength(3)
    expect(live.messages.filter((message) => message.reset)).toEqual([live.messages[0]])

    for (const count of [1, 5, 7, 12]) {
      const resumed = new Mirror()
      live.messages.slice(0, count).forEach(resumed.apply)
      await resumed.poll(service)
      resumed.expectToHold(live.entries)
    }
  })
})

test('opens with a cursor, retracts newest first, and tells holders of finality', async () => {
  useQuickClock(GENTLE_SPEED)
  const file = scratchRecording((chain) => {
    chain.block([kill, { game: 1, key: 'new', value: 'x' }])
    chain.block([{ game: 0, key: 'Time', add: 1 }], { parent: chain.genesis })
    chain.finalize()
  })
  const { node, service } = await scratchIndex(file, { from: 0 })
  const [one, zero] = [1, 0].map((game) =>
    service.subscribe(`subscription { feed(filter: {games: [${game}]}) { ${MESSAGE} } }`),
  )
  await eventually(() => expect([story(one.values), story(zero.values)]).toEqual([['CHANGES 0'], ['CHANGES 0']]))
  for (let step = 0; step < 3; step++) {
    await service.reach(node.next())
    await eventually(() => expect(one.values).toHaveLength(Math.min(step + 2, 3)))
  }
  await eventually(() => expect(story(zero.values)).toEqual(['CHANGES 0', 'CHANGES 1 ADD 0x02000000', 'FINALIZED 1']))
  expect(story(one.values)).toEqual([
    'CHANGES 0',
    'CHANGES 1 ADD 0x01000000, SET 0x78',
    'RETRACTED 0 REMOVE undefined, SET 0x00000000',
  ])
  const ids = (message: any) => message.changes.map((change: any) => change.id)
  expect(ids(one.values[2])).toEqual(ids(one.values[1]).reverse())

  const poll = async (after: string) =>
    (await service.query(`{ feed(filter: {games: [0]}, after: "${after}") { cursor messages { ${MESSAGE} } } }`)).feed
  const told = await poll(zero.values[1].cursor)
  expect([story(told.messages), (await poll(told.cursor)).messages]).toEqual([['FINALIZED 1'], []])
  await Promise.all([one.close(), zero.close()])
})

test('a long poll and a read of one’s own write wait for the block, and an orphaned block is named', async () => {
  const file = scratchRecording((chain) => {
    chain.block([kill])
    chain.block([kill, kill], { parent: chain.genesis })
  })
  const { node, service } = await scratchIndex(file, { from: 0 })
  const lost = node.recording.steps[1].best.hash
  const { cursor } = (await service.query('{ feed { cursor } }')).feed
  const kills = (at: string) =>
    service
      .query(`{ world(game: 1, keys: ["Kills"], at: {${at}}) { value { int32 } } }`)
      .then(({ world }) => world[0].value.int32)
  const waiting = [
    service.query(`{ feed(after: "${cursor}", waitMs: 50000) { messages { ${MESSAGE} } } }`),
    kills('atLeast: 1'),
    kills(`including: "${lost}"`),
  ]
  node.next()
  const [{ feed }, ...counts] = await Promise.all(waiting)
  expect([story(feed.messages), counts]).toEqual([['CHANGES 1 ADD 0x01000000'], [1, 1]])

  const page = (await service.query('{ entries(first: 1) { cursor } }')).entries
  await service.reach(node.next())
  for (const read of [
    () => kills(`hash: "${lost}"`),
    () => kills(`including: "${lost}"`),
    () => service.query(`{ entries(after: "${page.cursor}") { hasMore } }`),
  ]) {
    await expect(read()).rejects.toMatchObject({ code: 'BLOCK_ORPHANED' })
  }
})

test('the next fork forgets orphans of more than seven days, and younger ones are still retracted', async () => {
  const file = scratchRecording((chain) => {
    for (const add of [1, 2, 3, 4]) chain.block([{ ...kill, add }], { parent: chain.genesis })
    // Until then an unknown block may be one that has yet to come.
    chain.finalize()
  })
  const { node, service } = await scratchIndex(file, { from: 1 })
  const [old, young] = [new Mirror(), new Mirror()]
  const poll = (after?: string) => service.query(`{ feed(after: "${after}") { messages { ${MESSAGE} } } }`)
  for (const [mirror, age] of [
    [old, '7 days 1 hour'],
    [young, '6 days 23 hours'],
  ] as const) {
    const { hash } = node.heads.best
    await mirror.poll(service)
    await service.reach(node.next())
    await service.database.transaction((sql) =>
      sql.query('update store.orphaned_blocks set orphaned_at = now() - $1::interval where hash = $2', [age, hash]),
    )
    expect(story((await poll(mirror.cursor)).feed.messages)[0]).toBe('RETRACTED 0 SET 0x00000000')
  }
  await service.reach(node.next(2))
  await expect(poll(old.cursor)).rejects.toMatchObject({ code: 'CURSOR_EXPIRED' })
  expect(story((await poll(young.cursor)).feed.messages)).toEqual([
    'RETRACTED 0 SET 0x00000000',
    'CHANGES 1 ADD 0x04000000',
  ])
})

test('a repair between two pages of a snapshot arrives after it, once', async () => {
  const unseen = [1, 2100].map((player) => ({
    game: 1,
    player: playerKey(player),
    key: 'xp',
    value: 9,
    isHidden: true,
  }))
  const file = scratchRecording((chain) =>
    chain.finalBlocks(2, (height: number) => (height === 1 ? crowd(2100, 1) : unseen)),
  )
  const database = await scratchDatabase()
  const { node, service } = await scratchIndex(file, { from: 1 }, { database, settings: { prove: 'off' } })
  await service.reach(node.next())
  const mirror = new Mirror()
  const { feed } = await service.query(`{ feed(snapshot: true) { messages { ${MESSAGE} } } }`)
  feed.messages.forEach(mirror.apply)
  expect(mirror.entries.size).toBeLessThan(2100)
  expect((await runCommand(['verify', '--repair', '--rpc', node.url, ...database.flags])).status).toBe(0)
  await mirror.poll(service)
  expect(story(mirror.messages.filter(({ kind }) => kind !== 'SNAPSHOT'))).toEqual([
    'CHANGES 2 SET 0x09000000, SET 0x09000000',
  ])
  mirror.expectToHold(truthAt(node.recording, 2).entries)
})

test('fromHeight replays history and runs on into the present', async () => {
  const { node, service } = await scratchIndex(
    scratchRecording((chain) => chain.finalBlocks(4, () => [kill])),
    { from: 3 },
  )
  const { values, close } = service.subscribe('subscription { feed(fromHeight: 2) { block { height } more } }')
  await eventually(() => expect(values).toHaveLength(2))
  node.next()
  await eventually(() =>
    expect(values.map(({ block, more }) => `${block.height} ${more}`)).toEqual(['2 true', '3 false', '4 false']),
  )
  await close()
})

test('a filter that no index serves catches up over a long history, a part at a time', async () => {
  const boss = { game: 1, key: 'Boss', value: 'dead' }
  const file = scratchRecording((chain) => chain.finalBlocks(9, (height: number) => (height % 6 === 1 ? [boss] : [])))
  const { service } = await scratchIndex(file)
  await service.database.unlimited.query(
    `insert into store.change_rows (height, position, entry, game, route, operation, source, key)
     select height, position, 0, 1, 'EXTERNAL', 'REMOVE', 'CALL', 'noise'
     from unnest(array[2, 3, 8]) height, generate_series(0, 50000) position`,
  )
  const { values, close } = service.subscribe(
    'subscription { feed(fromHeight: 1, filter: {keys: ["Boss"]}) { block { height } more } }',
  )
  await eventually(() =>
    expect(values.map(({ block, more }) => `${block.height} ${more}`)).toEqual(['1 true', '7 false']),
  )
  await close()
})

describe('a subscriber that is read by hand', () => {
  async function open(file: string, from: number) {
    const { node, service } = await scratchIndex(file, { from })
    const heads = new HeadWatch(service.database)
    onTestFinished(() => heads.close())
    const feed = new Feed(service.database, heads)
    const reader = { client: 'test', kind: 'feed' }
    return {
      node,
      service,
      resume: (after: string, filter: Filter) => feed.subscribe({ filter, finality: 'BEST', after, reader }),
      subscribe: (snapshot: boolean, filter = {}) => feed.subscribe({ filter, finality: 'BEST', snapshot, reader }),
    }
  }

  test('gets a write made during its snapshot after it, once', async () => {
    const file = scratchRecording((chain) =>
      chain.finalBlocks(2, (height: number) => (height === 1 ? crowd(2100, 1) : [kill, ...crowd(2100, 2).slice(-1)])),
    )
    const { node, service, subscribe } = await open(file, 1)
    const [subscriber, mirror] = [await subscribe(true), new Mirror()]
    ;(await subscriber.take(0)).forEach(mirror.apply)
    expect(mirror.entries.size).toBeLessThan(2100)
    await service.reach(node.next())
    ;(await subscriber.take(0)).forEach(mirror.apply)
    expect(await subscriber.take(0)).toEqual([])
    expect(story(mirror.messages.filter((message) => message.kind !== 'SNAPSHOT'))).toEqual([
      'CHANGES 2 ADD 0x01000000, SET 0x02000000',
    ])
    mirror.expectToHold(truthAt(node.recording, 2).entries)
  })

  test('shares a message with those of other filters only where they match the same changes', async () => {
    const file = scratchRecording((chain) =>
      chain.finalBlocks(1, () => [kill, ...crowd(1, 5), { game: 2, key: 'Time', value: 1 }]),
    )
    const { node, subscribe } = await open(file, 0)
    const filters = [
      { games: [1], scope: 'WORLD' },
      { games: [1, 3], scope: 'WORLD' },
      { games: [1] },
      { scope: 'WORLD' },
    ]
    const subscribers = await Promise.all(filters.map((filter) => subscribe(false, filter)))
    await Promise.all(subscribers.map((subscriber) => subscriber.take()))
    node.next()
    const messages = (await Promise.all(subscribers.map((subscriber) => subscriber.take()))).flat()
    expect(messages.map(({ changes }) => changes.map(({ position }) => position))).toEqual([[0], [0], [0, 1], [0, 2]])
    expect(messages[0]).toBe(messages[1])
  })

  test('shares its reads with a crowd that resumes from its place, and gets what it would have got alone', async () => {
    const file = scratchRecording((chain) => {
      const base = chain.block(crowd(20, 1))
      chain.block(crowd(10, 2))
      chain.block([kill, ...crowd(5, 3)], { parent: base })
      chain.finalize()
      chain.block([kill])
    })
    const { node, service, subscribe, resume } = await open(file, 2)
    const { cursor } = (await (await subscribe(false)).take())[0]
    await service.reach(node.next(2))
    const players = await service.database.query<{ player: string }>(
      'select distinct player from analytics.changes where height = 1',
    )
    const filters: Filter[] = [...players.map(({ player }) => ({ players: [player] })), { games: [9] }]
    const world: Filter = { games: [1], scope: 'WORLD' }
    const catchUp = async (filter: Filter, from = resume) => {
      const subscriber = await from(cursor, filter)
      return subscriber.take(0).finally(() => subscriber.close())
    }

    const reads = vi.spyOn(service.database, 'for')
    const together = await Promise.all([...Array(100).fill(world), ...filters].map((filter) => catchUp(filter)))
    // Seven filters read for themselves, and one read serves all the rest.
    expect(reads).toHaveBeenCalledTimes(8)
    expect(new Set(together.slice(0, 100)).size).toBe(1)
    expect(await catchUp(world)).toBe(together[0])
    expect(reads).toHaveBeenCalledTimes(8)

    const heads = new HeadWatch(service.database)
    onTestFinished(() => heads.close())
    setMaxListeners(0, heads.closed)
    const alone: typeof resume = (after, filter) =>
      new Feed(service.database, heads).subscribe({ filter, finality: 'BEST', after, reader: { client: '', kind: '' } })
    for (const [index, filter] of filters.entries()) expect(together[100 + index]).toEqual(await catchUp(filter, alone))
    const kinds = together.slice(100).map((messages) => messages.map(({ kind }) => kind).join())
    expect(new Set(kinds)).toEqual(new Set(['RETRACTED,CHANGES', 'RETRACTED', 'FINALIZED', '']))

    await service.reach(node.next())
    expect((await catchUp(world)).map(({ block }) => block.height)).toEqual([2, 3])
  })

  test('holds no queue while it stalls, misses nothing, and delays no other', async () => {
    const { node, subscribe } = await open(
      scratchRecording((chain) => chain.finalBlocks(6, () => [kill])),
      0,
    )
    const [stalled, eager, twin] = [await subscribe(false), await subscribe(false), await subscribe(false)]
    await Promise.all([stalled.take(), eager.take(), twin.take()])
    for (const height of range(1, 6)) {
      node.next()
      const [[message], [same]] = await Promise.all([eager.take(), twin.take()])
      expect([message.block.height, message === same]).toEqual([height, true])
    }
    const heights = async () => (await stalled.take(0)).map((message) => message.block.height)
    expect([await heights(), await heights(), await heights()]).toEqual([[1], [2, 3, 4, 5, 6], []])
  })
})
