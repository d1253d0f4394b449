import { manifests, Metasave, type Condition, type Entry } from 'metasave-indexer/client'
import { VerifiedMetasave, type Trust } from 'metasave-indexer/client/verified'
import { beforeAll, describe, expect, test } from 'vitest'
import WebSocket from 'ws'
import { BOSS, RACER } from '../subjects/metasave/racer'
import type { Studio } from './studio'

const game = 2 ** 32 - 1
const CONDITIONS: Condition[] = [
  { game, key: 'xp', is: 'EQ', number: 2n ** 53n + 1n },
  { game, key: 'lap:1', is: 'LT', number: 59.9 },
  { game, key: 'boss', scope: 'WORLD', path: ['at', '0'], is: 'EQ', number: '0.1' },
  { game, key: Buffer.of(0, 255), route: 'INTERNAL', is: 'EQ', value: '' },
  { game, key: 'nothing', is: 'NE', int32: 1 },
  { game: 1, key: 'Deaths', scope: 'WORLD', is: 'LTE', int32: 0 },
]

const provable = (entries: Entry[]) => entries.map((entry) => ({ ...entry, author: undefined, updatedAt: undefined }))

export function verifiedSuite(studio: () => Studio): void {
  describe('verified reads equal the others', () => {
    let player: string
    let finalized: string

    beforeAll(async () => {
      const { writer, dev, newPlayer } = studio()
      player = newPlayer().player
      const boss = manifests.encode(BOSS, { hp: 3e9, at: [0.1, -2], mood: 'Angry', slayer: player })
      await writer.batch([
        { op: 'registerGame', game },
        { op: 'set', game, route: 'INTERNAL', key: manifests.MANIFEST_KEY, value: JSON.stringify(RACER) },
        { op: 'set', game, key: 'boss', value: boss },
        { op: 'set', game, player, key: 'xp', value: manifests.encode('u64', 2n ** 53n + 1n) },
        { op: 'set', game, player, key: 'lap:1', value: manifests.encode('f32', 59.9) },
        { op: 'set', game, player, key: 'coins', value: -7 },
        { op: 'set', game, player, route: 'INTERNAL', key: Buffer.of(0, 255), value: '' },
      ])
      finalized = (await dev.releaseFinality()).hash
    })

    test.each<[string, (url: string) => Trust]>([
      ["a node's socket", (url) => url],
      ['a node over HTTP', (url) => url.replace('ws', 'http')],
      ['several nodes', (url) => [url, url.replace('ws', 'http')]],
      ['a function', () => async () => finalized],
    ])('by %s', async (_, trustOf) => {
      const { dev, newPlayer } = studio()
      const plain = new Metasave({ url: dev.url, WebSocket })
      const verified = new VerifiedMetasave(plain, { trust: trustOf(dev.rpcUrl) })

      const verdict = await verified.check(player, CONDITIONS)
      const at = { hash: verdict.block.hash, including: verdict.block.hash }
      const { block, ...outcome } = await plain.check(player, CONDITIONS, { at })
      // The index may not have heard yet that the block is final.
      expect(verdict).toEqual({ ...outcome, block: { ...block, finalized: true } })
      expect(verdict.results).toEqual([true, false, true, true, false, true])

      expect((await verified.world(game)).entries).toEqual(provable(await plain.world(game, { at })))
      for (const options of [{ game }, { game, route: 'EXTERNAL' as const, keys: ['xp', 'coins', 'nothing'] }]) {
        const { entries } = await verified.player(player, options)
        expect(entries).toEqual(provable(await plain.player(player, { ...options, at })))
        expect(entries).toHaveLength(options.keys ? 2 : 4)
      }
      expect((await verified.player(newPlayer().player, { game })).entries).toEqual([])
    })
  })
}
