import { Bytes, manifests } from 'metasave-indexer/client'
import { expect, onTestFinished, test } from 'vitest'
import { AddressFormat } from '../../src/decode/address'
import { ANN, BEN, bitsOf, GAME, lap, race, RACER } from '../subjects/metasave/racer'
import { eventually } from '../support/client'
import { scratchIndex, scratchRecording } from '../support/scratch'
import { startWire } from './wire'

export interface ShownRanking {
  total: number
  hasMore: boolean
  places: [rank: number, player: string, score: string, shown: unknown[]][]
}

/** The same typed reads, made through either SDK. */
export interface TypedReader {
  name: string
  reads(options: { url: string; game: number; ann: string; ben: string }): Promise<object>
  watch(options: { url: string; game: number }): Promise<{ rankings: ShownRanking[]; close(): unknown }>
}

const [ann, ben] = [ANN, BEN].map((player) => new AddressFormat(42).encode(player))

function raceOn(chain: any): void {
  race(chain)
  chain.block([lap(58.5, BEN)], { finalized: 7 })
  chain.block([lap(57)])
  chain.block([lap(56, BEN)])
}

export function typedReadsSuite(readers: TypedReader[]): void {
  test('typed reads give manifests, rankings, players and statistics, and a watched ranking outlasts a cut', async () => {
    const { node, service } = await scratchIndex(scratchRecording(raceOn), { from: 7 })
    for (const reader of readers) {
      expect(await reader.reads({ url: service.url, game: GAME, ann, ben }), reader.name).toMatchObject({
        manifests: [manifests.parse(Bytes.from(JSON.stringify(RACER)).bytes), null],
        top: { total: 2, hasMore: true, places: [[1, ben, '58.5', []]] },
        next: { total: 2, hasMore: false, places: [[2, ann, '59.9', ['Kate']]] },
        friends: { total: 1, hasMore: false, places: [[1, ben, '58.5', []]] },
        players: [[ann], 1, false],
        check: [true, true, true],
        statistics: {
          ...{ count: 2, min: '58.5', max: '59.9', sum: '118.4', mean: expect.closeTo(59.2), median: '59.2' },
          histogram: [
            { from: '58.5', to: '59.2', count: 1 },
            { from: '59.2', to: '59.9', count: 1 },
          ],
        },
        history: [
          [null, String(bitsOf(61.5)), null, null],
          [59.9, '59.9', 61.5, '61.5'],
        ],
      })
    }

    const wire = await startWire(service.url)
    const watches = await Promise.all(readers.map((reader) => reader.watch({ url: wire.url, game: GAME })))
    onTestFinished(async () => {
      for (const watch of watches) await watch.close()
      wire.close()
    })
    const isLedBy = async (player: string, score: string) => {
      for (const { rankings } of watches)
        await eventually(() => expect(rankings.at(-1)?.places[0]).toEqual([1, player, score, []]))
    }
    await isLedBy(ben, '58.5')
    node.next()
    await isLedBy(ann, '57')
    wire.setDown(true)
    await service.reach(node.next())
    wire.setDown(false)
    await isLedBy(ben, '56')
  })
}
