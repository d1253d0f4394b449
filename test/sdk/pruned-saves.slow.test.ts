import { Metasave, SavedGames } from 'metasave-indexer/client'
import { expect, onTestFinished, test } from 'vitest'
import { eventually } from '../support/client'
import { order, post } from './commit-handler-suite'
import { GAME, startStudio } from './studio'

test('a save outlasts its pruned history, and a commit that is sent again is still known', async () => {
  const { dev, commitUrl, newPlayer, close } = await startStudio({ keepHistory: { blocks: 8 } })
  onTestFinished(close)
  const player = newPlayer()
  const orders: ReturnType<typeof order>[] = []
  for (const fill of [1, 2, 3]) {
    orders.push(order(player, orders.at(-1)?.version ?? null, {}, Buffer.alloc(1000, fill)))
    expect(await post(commitUrl, player, orders.at(-1)!.body)).toBe('200')
  }
  const [first, second, present] = orders
  const { height } = await dev.newBlock()
  for (let count = 0; count < 8; count++) await dev.newBlock()
  await eventually(async () =>
    expect(await dev.sql('select from store.chain where swept_height >= $1', [height])).toHaveLength(1),
  )

  // The present version, and the one before it, which is the `previous` of its change.
  const blobs = await dev.sql(
    'select get_byte(bytes, 0) as fill from store.blobs where length(bytes) = 1000 order by 1',
  )
  expect(blobs).toEqual([{ fill: 2 }, { fill: 3 }])
  const saves = new SavedGames(new Metasave(dev.url), { game: GAME, player: player.player })
  onTestFinished(() => saves.close())
  const versions = await saves.versions('main')
  expect(versions.map(({ version }) => version)).toEqual([present.version])
  expect(Buffer.from((await saves.read('main', present.version)).blob)).toEqual(Buffer.alloc(1000, 3))
  const gone = await fetch(versions[0].blobUrl!.replace(present.version, second.version))
  expect([gone.status, await gone.text()]).toEqual([404, expect.stringContaining('has been pruned')])

  const again = (sent: typeof first) => post(commitUrl, player, sent.body)
  expect([await again(present), await again(second), await again(first)]).toEqual(['200', '200', '409 SAVE_CONFLICT'])
  expect(await again(order(player, present.version))).toBe('200')
  expect(await again(present)).toBe('200')
  expect(await saves.versions('main')).toHaveLength(1)
})
