import { encode } from '@subsquid/ss58-codec'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { playerKey } from '../../support/chain-builder.mjs'
import { DATABASE_KINDS } from '../../support/database'
import { scratchIndex, scratchRecording } from '../../support/scratch'
import { eventually } from '../../support/client'
import { range, truthAt } from '../../support/truth'

const addressOf = (key: string) => encode({ prefix: 42, bytes: Buffer.from(key.slice(2), 'hex') })
const write = fc.record({
  game: fc.constant(1),
  player: fc.integer({ min: 0, max: 24 }).map(playerKey),
  key: fc.constantFrom('xp', 'xp', 'xp', 'other'),
  value: fc.oneof(
    { arbitrary: fc.integer({ min: -3, max: 6 }), weight: 8 },
    fc.constantFrom(2 ** 31 - 1, -(2 ** 31), 'no number', null),
  ),
})

test.each(DATABASE_KINDS)(
  'ranks as a sort of the storage would, at any block and after a fork, on %s',
  async (kind) => {
    const blocks = fc.sample(fc.array(write, { minLength: 4, maxLength: 12 }), { seed: 7, numRuns: 16 })
    const file = scratchRecording((chain) => {
      chain.finalBlocks(10, (height: number) => blocks[height])
      const base = chain.block(blocks[11])
      chain.block(blocks[12])
      chain.block(blocks[13])
      chain.block(blocks[14], { parent: base })
    })
    const { node, service } = await scratchIndex(file, { from: 6 }, { kind })
    await eventually(async () =>
      expect(await service.database.query("select from pg_class where relname = 'scores_in_time'")).toHaveLength(1),
    )
    for (let heads = node.next(); ; heads = node.next()) {
      await service.reach(heads)
      if (heads.done) break
    }

    const text = `query ($order: Order!, $first: Int!, $around: Address, $at: At) {
    leaderboard(game: 1, key: "xp", order: $order, first: $first, around: $around, at: $at) { rank player score }
  }`
    for (const height of [...range(0, 12), null]) {
      const scores = [...truthAt(node.recording, height ?? 12).entries]
        .filter(([id, value]) => id.endsWith(' 0x7870') && value.length === 10)
        .map(([id, value]) => ({
          player: addressOf(id.split(' ')[1]),
          score: Buffer.from(value.slice(2), 'hex').readInt32LE(),
        }))
      for (const order of ['ASC', 'DESC']) {
        const board = async (first: number, around?: string) =>
          (await service.query(text, { order, first, around, at: height === null ? null : { height } })).leaderboard
        const rankOf = (score: number) =>
          1 + scores.filter((other) => (order === 'ASC' ? other.score < score : other.score > score)).length
        const whole = await board(100)
        expect(whole.map((row: any) => row.rank)).toEqual(
          scores.map(({ score }) => rankOf(score)).sort((a, b) => a - b),
        )
        expect(new Set(whole)).toEqual(new Set(scores.map((row) => ({ ...row, rank: rankOf(row.score) }))))
        expect(await board(3)).toEqual(whole.slice(0, 3))
        for (const index of whole.length > 0 && (height ?? 0) % 3 === 0
          ? [0, whole.length >> 1, whole.length - 1]
          : []) {
          const start = Math.max(0, Math.min(index - 2, whole.length - 5))
          expect(await board(5, whole[index].player)).toEqual(whole.slice(start, start + 5))
        }
        expect(await board(5, playerKey(99))).toEqual([])
      }
    }
  },
)
