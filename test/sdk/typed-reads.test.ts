import { Metasave, type Condition, type Ranking } from 'metasave-indexer/client'
import WebSocket from 'ws'
import { typedReadsSuite, type ShownRanking, type TypedReader } from './typed-reads-suite'

const show = ({ total, hasMore, places }: Ranking): ShownRanking => ({
  total,
  hasMore,
  places: places.map(({ rank, player, score, entries }) => [rank, player, score, entries.map(({ data }) => data)]),
})

const readerOver = (socket: typeof WebSocket | null): TypedReader => ({
  name: socket ? 'socket' : 'events',
  async reads({ url, game, ann, ben }) {
    const metasave = new Metasave(url)
    const top = await metasave.ranking(game, 'lap:1', { first: 1 })
    const conditions: Condition[] = [
      { game, key: 'xp', is: 'EQ', number: 2n ** 53n + 1n },
      { game, key: 'lap:1', is: 'LT', number: 60.5 },
      { game, key: 'loadout', path: ['tyres', '0', 'grip'], is: 'EQ', number: '0.1' },
    ]
    const page = await metasave.playersWhere(conditions)
    const { changes } = await metasave.history({ players: [ann], keys: ['lap:1'] })
    return {
      manifests: [await metasave.manifest(game), await metasave.manifest(game, { at: { height: 1 } })],
      top: show(top),
      next: show(await metasave.ranking(game, 'lap:1', { after: top.cursor!, show: ['name'] })),
      friends: show(await metasave.ranking(game, 'lap:1', { order: 'DESC', among: [ben] })),
      players: [page.players, page.total, page.hasMore],
      check: (await metasave.check(ann, conditions)).results,
      statistics: await metasave.statistics(game, 'lap:1', { buckets: 2 }),
      history: changes.map((change) => [change.data, change.number, change.previousData, change.previousNumber]),
    }
  },
  async watch({ url, game }) {
    const rankings: ShownRanking[] = []
    const metasave = new Metasave({ url, WebSocket: socket, retry: { minMs: 10, maxMs: 100 } })
    const watch = metasave.watchRanking(game, 'lap:1', { onData: (ranking) => rankings.push(show(ranking)) })
    return { rankings, close: () => watch.close() }
  },
})

typedReadsSuite([readerOver(WebSocket), readerOver(null)])
