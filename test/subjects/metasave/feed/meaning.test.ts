import { describe, expect, test } from 'vitest'
import { eventually } from '../../../support/client'
import { DATABASE_KINDS } from '../../../support/database'
import { scratchIndex, scratchRecording } from '../../../support/scratch'
import { range } from '../../../support/truth'
import { bitsOf, GAME, lap, publish, RACER, RETYPED, write } from '../racer'

const LAPS = 'filter: {keys: ["lap:1"]}'
const MESSAGE = 'kind cursor block { height } changes { data number previousData }'

const story = (messages: any[]) =>
  messages.flatMap(({ kind, block, changes }) =>
    changes.map(({ data, number, previousData }: any) => [kind, block.height, data, number, previousData]),
  )

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test('snapshots, pushes and retractions give what the client should hold, live and on resuming', async () => {
    const file = scratchRecording((chain) => {
      chain.block([lap(61.5)])
      const base = chain.block([publish(RACER)], { finalized: 2 })
      chain.block([lap(59.9), publish(RETYPED)])
      chain.block([lap(58.2)], { parent: base })
    })
    const { node, service } = await scratchIndex(file, { from: 2 }, { kind })
    const bare = service.subscribe(`subscription { feed(${LAPS}, snapshot: true) { changes { id } } }`)
    await eventually(() => expect(bare.values).toHaveLength(1))
    const typed = service.subscribe(`subscription { feed(${LAPS}, snapshot: true) { ${MESSAGE} } }`)
    for (const count of [1, 2, 4]) {
      await eventually(() => expect(story(typed.values)).toHaveLength(count))
      node.next()
    }
    const expected = [
      // Its change is older than the manifest.
      ['SNAPSHOT', 2, 61.5, '61.5', null],
      ['CHANGES', 3, bitsOf(59.9), String(bitsOf(59.9)), bitsOf(61.5)],
      ['RETRACTED', 2, 61.5, '61.5', 59.9],
      ['CHANGES', 3, 58.2, '58.2', 61.5],
    ]
    expect(story(typed.values)).toEqual(expected)
    expect([...bare.errors, ...typed.errors]).toEqual([])
    await Promise.all([bare.close(), typed.close()])

    const { feed } = await service.query(
      `query ($after: Cursor) { feed(${LAPS}, after: $after) { messages { ${MESSAGE} } } }`,
      {
        after: typed.values[1].cursor,
      },
    )
    expect(story(feed.messages)).toEqual(expected.slice(2))
    expect(await service.query(`{ manifest(game: ${GAME}) { name } gameById(id: "${GAME}") { name } }`)).toEqual({
      manifest: { name: 'Racer' },
      gameById: { name: 'Racer' },
    })
  })
})

test('values that grow a hundredfold when decoded still pass through the feed, in more messages', async () => {
  const type = { list: { enum: ['x'.repeat(128)] } }
  const moods = range(1, 20).map((each) =>
    write(undefined, `mood ${each}`, type, Array(16_000).fill(type.list.enum[0])),
  )
  const file = scratchRecording((chain) =>
    chain.finalBlocks(1, () => [publish({ format: 1, keys: [{ scope: 'WORLD', key: 'mood *', type }] }), ...moods]),
  )
  const { service } = await scratchIndex(file)
  const POLL = `query ($after: Cursor) {
    feed(filter: {keyPrefix: "mood"}, snapshot: true, after: $after) { cursor messages { changes { data } } } }`
  const lengths = []
  for (let page = (await service.query(POLL)).feed; page.messages.length > 0;) {
    for (const { changes } of page.messages) lengths.push(...changes.map(({ data }: any) => data.length))
    page = (await service.query(POLL, { after: page.cursor })).feed
  }
  expect(lengths).toEqual(moods.map(() => 16_000))
})
