import { describe, expect, test } from 'vitest'
import { limitSettings } from '../../../src/api/settings'
import { playerKey } from '../../support/chain-builder.mjs'
import { DATABASE_KINDS } from '../../support/database'
import { scratchIndex, scratchRecording } from '../../support/scratch'
import { range } from '../../support/truth'

const SAVE = `query ($p: Address!, $at: At) {
  player(address: $p, at: $at) { key { text } value { size } updatedAt { height } }
}`
const [LARGE, TOO_LARGE, LONG_KEYS] = [61, 62, 63]

const write = (player: number, key: string, size: number) => ({
  game: 1,
  player: playerKey(player),
  key,
  value: 'x'.repeat(size),
})
const entry = (key: string, size: number, height: number) => ({
  key: { text: key },
  value: { size },
  updatedAt: { height },
})

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test('a save that is too big, or a block that is missing, fails alone among reads that arrive together', async () => {
    const file = scratchRecording((chain) => {
      chain.block(range(1, 60).map((player) => write(player, 'b b', player)))
      chain.block([
        ...range(1, 60).map((player) => write(player, 'a', 0)),
        write(LARGE, 'a', 90_000),
        ...['a', 'b'].flatMap((key) => [write(TOO_LARGE, key, 60_000), write(LONG_KEYS, key.repeat(60_000), 1)]),
      ])
    })
    const settings = { limits: limitSettings.parse({ responseSize: 100_000 }) }
    const { service } = await scratchIndex(file, {}, { kind, settings })
    const read = async (player: number, at?: object) => {
      const { data, errors } = await service.request(SAVE, { p: playerKey(player), at })
      return errors?.[0].extensions ?? data.player
    }

    const answers = await Promise.all([
      read(1, { height: 3 }),
      read(1, { height: 1 }),
      ...[LARGE, TOO_LARGE, LONG_KEYS, 64, ...range(1, 60)].map((player) => read(player)),
    ])
    expect(answers).toEqual([
      { code: 'BLOCK_NOT_INDEXED' },
      [entry('b b', 1, 1)],
      [entry('a', 90_000, 2)],
      { code: 'LIMIT_EXCEEDED', limit: 'response_size' },
      { code: 'LIMIT_EXCEEDED', limit: 'response_size' },
      [],
      ...range(1, 60).map((player) => [entry('a', 0, 2), entry('b b', player, 1)]),
    ])
  })
})

test('a save that is too big to share a statement is read alone, each time as it then is', async () => {
  const file = scratchRecording((chain) => [200_000, 300_000, 1].forEach((size) => chain.block([write(1, 'a', size)])))
  const { node, service } = await scratchIndex(file, { from: 1 })
  for (const [index, size] of [200_000, 300_000, 1].entries()) {
    if (index > 0) await service.reach(node.next())
    expect(await service.query(SAVE, { p: playerKey(1) })).toEqual({ player: [entry('a', size, index + 1)] })
  }
})
