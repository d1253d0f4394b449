import { Metasave, type FeedMessage } from 'metasave-indexer/client'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import WebSocket from 'ws'
import { eventually } from '../support/client'
import { GAME, type Studio } from './studio'
import { startWire } from './wire'

/** What only the TypeScript SDK has, and its typed reads. */
export function clientSuite(studio: () => Studio): void {
  describe('the TypeScript client', () => {
    test('has typed reads, which take keys as text or bytes and follow pages', async () => {
      const { player } = studio().newPlayer()
      const metasave = new Metasave(`${studio().dev.url.replace('http', 'ws')}/graphql/`)
      const key = Buffer.from([0, 255])
      const { block } = await studio().writer.batch([
        { op: 'set', game: GAME, player, key, value: { json: { a: 2 } } },
        { op: 'set', game: GAME, player, key: 'laps', value: -7 },
        { op: 'set', game: GAME, player, key: 'best lap', value: 'x' },
      ])
      const at = { including: block.hash }
      expect((await metasave.player(player, { keys: [key], at })).map(({ value }) => value.json)).toEqual([{ a: 2 }])
      expect((await metasave.world(1, { at: { height: 0 } })).map(({ key }) => key.text)).toEqual(['Deaths', 'Kills'])
      expect(await metasave.leaderboard(GAME, 'laps')).toEqual([{ rank: 1, player, score: -7 }])
      expect(await metasave.status()).toMatchObject({ provedFrom: expect.any(Number) })
      expect(await metasave.permissions({ game: 1 })).toMatchObject([{ access: 'INTERNAL_EXTERNAL' }])
      const verdict = await metasave.check(player, [{ game: GAME, key: 'laps', is: 'LT', int32: 0 }], { at })
      expect([verdict.passed, verdict.values[0]!.int32]).toEqual([true, -7])

      let pages = 0
      const oneAtATime: typeof fetch = (url, init) => {
        pages++
        return fetch(url, { ...init, body: String(init!.body).replace('{entries(', '{entries(first:1,') })
      }
      const entries = await new Metasave({ url: studio().dev.url, fetch: oneAtATime }).entries({ players: [player] })
      expect(entries.map(({ key }) => String(key)).sort()).toEqual(['0x00ff', 'best lap', 'laps'])
      expect(pages).toBeGreaterThan(2)

      await expect(metasave.query('{ nothing }')).rejects.toMatchObject({ name: 'MetasaveError', isTransient: false })
      await expect(metasave.status({ signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' })
      for (const url of ['localhost:4350', '', undefined])
        expect(() => new Metasave({ url: url! })).toThrow(/not a server's URL/)
    })

    test.each([WebSocket, null])(
      'a feed and a subscription outlast a cut, and a listener that throws (%#)',
      async (WebSocket) => {
        const { player } = studio().newPlayer()
        const wire = await startWire(studio().dev.url)
        const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
        const controller = new AbortController()
        onTestFinished(() => {
          controller.abort()
          wire.close()
          logged.mockRestore()
        })
        const metasave = new Metasave({ url: wire.url, WebSocket, retry: { minMs: 10 } })
        const write = (value: number) => studio().writer.set({ game: GAME, player, key: 'n', value })
        const { block } = await write(1)

        const [values, heights]: number[][] = [[], []]
        const onMessage = ({ changes }: FeedMessage) => {
          values.push(...changes.map(({ value }) => value!.int32!))
          throw new Error("the game's own fault")
        }
        const { signal } = controller
        const feed = metasave.feed({ players: [player] }, { fromHeight: block.height, onMessage, signal })
        const heads = metasave.subscribe<any>(
          'subscription { heads { height } }',
          {},
          { onData: (data) => heights.push(data.heads.height), signal },
        )
        await eventually(() => expect([values, heads.state]).toEqual([[1], 'live']))
        wire.setDown(true)
        await write(2)
        await eventually(() => expect([feed.state, heads.state]).toEqual(['reconnecting', 'reconnecting']))
        wire.setDown(false)
        const last = await write(3)
        await eventually(() => expect([values, heights.at(-1)! >= last.block.height]).toEqual([[1, 2, 3], true]))
        expect(logged).toHaveBeenCalledWith(new Error("the game's own fault"))

        const refusal = await new Promise((onError) =>
          metasave.subscribe('subscription { nothing }', {}, { onData() {}, onError }),
        )
        expect(refusal).toMatchObject({ message: expect.stringContaining('nothing') })
        controller.abort()
        expect([feed.state, heads.state]).toEqual(['closed', 'closed'])
      },
    )
  })
}
