import { expect, test } from 'vitest'
import { scratchIndex, scratchRecording } from '../../support/scratch'
import { testSettings } from '../../support/settings'
import { bitsOf, GAME, lap, publish, RACER, RETYPED, write } from './racer'

const READING = '{ type unit fits number preview(length: 6) }'

test('a reading tells a value that is absent, one that does not fit and one that is too heavy apart', async () => {
  const types = { pet: { option: 'u8' }, age: 'u8', motto: 'text', track: { list: 'f32' } } as const
  const keys = Object.entries(types).map(([key, type]) => ({ scope: 'WORLD', key, type }))
  const file = scratchRecording((chain) =>
    chain.block([
      publish({ format: 1, keys }),
      write(undefined, 'pet', types.pet, null),
      write(undefined, 'age', 'u16', 7),
      write(undefined, 'motto', 'text', 'Here🐉 be'),
      write(undefined, 'track', types.track, Array(2000).fill(0.1)),
      write(undefined, 'undeclared', 'i32', 1),
    ]),
  )
  const limits = { ...testSettings({ directory: '' }).limits, responseSize: 100_000 }
  const { service } = await scratchIndex(file, {}, { settings: { limits } })
  const { world } = await service.query(`{ world(game: ${GAME}, route: EXTERNAL) { key { text } reading ${READING} } }`)
  expect(Object.fromEntries(world.map(({ key, reading }: any) => [key.text, reading]))).toMatchObject({
    pet: { type: 'optional u8', fits: true, preview: 'null' },
    age: { type: 'u8', fits: false, number: null, preview: null },
    motto: { fits: true, preview: '"Here…' },
    track: { type: 'list of f32', fits: null, preview: null },
    undeclared: null,
  })
})

test('a change is read by its block’s manifest, and each side of a difference by its own', async () => {
  const file = scratchRecording((chain) => {
    chain.block([publish(RACER), lap(61.5)])
    chain.block([lap(59.9)])
    chain.block([publish(RETYPED)])
  })
  const { service } = await scratchIndex(file)
  const { history, difference } = await service.query(`{
    history(filter: {keys: ["lap:1"]}, fromHeight: 2) { changes { previousReading ${READING} reading ${READING} } }
    difference(filter: {keys: ["lap:1"]}, fromHeight: 1, toHeight: 3) { entries { fromReading ${READING} toReading { type number } } }
  }`)
  const seconds = (number: string) => ({ type: 'f32', unit: 's', fits: true, number, preview: number })
  expect(history.changes).toEqual([{ previousReading: seconds('61.5'), reading: seconds('59.9') }])
  expect(difference.entries).toEqual([
    { fromReading: seconds('61.5'), toReading: { type: 'u32', number: String(bitsOf(59.9)) } },
  ])
})
