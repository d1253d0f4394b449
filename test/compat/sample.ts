// What the fixtures of every version hold. It may grow, and never change.
import { createServer } from 'node:http'
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { Metasave, SavedGames } from 'metasave-indexer/client'
import { fileStorage } from 'metasave-indexer/client/node'
import { startDevService } from '../../src/service/dev-service'
import { createCommitHandler, Writer } from '../../src/index'
import { createTestDatabase } from '../support/database'
import { testSettings } from '../support/settings'

export const FEED = 'query ($after: Cursor) { feed(after: $after) { cursor messages { kind changes { id } } } }'
export const HISTORY =
  'query ($after: Cursor, $first: Int!) { history(after: $after, first: $first) { cursor changes { id } } }'

const PLAYER = '5FHneW46xGXgs5mUiveU4sbTyGBzmstUspZC92UhjJM694ty'
const GAME = 0
export const SAVE = {
  blob: Uint8Array.of(0, 1, 254, 255),
  cover: Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10),
  description: 'Before the bridge, à pied',
  playedMs: 61_000,
  progress: 7,
  savedAt: new Date('2025-03-01T12:00:00Z'),
}

/** A development chain in `folder/dev`, a studio's commit handler, and a device that keeps its saves in `folder/device`. */
export async function withDevice(
  folder: string,
  play: (saves: SavedGames, goOffline: () => void, api: Metasave) => Promise<void>,
): Promise<void> {
  const made = await createTestDatabase()
  const options = { directory: `${folder}/dev`, database: made.settings, rpcPort: 0, demo: false, finalityMs: 100 }
  const dev = await startDevService(testSettings(made.settings), options)
  const writer = await Writer.connect({ rpc: dev.chain.url, account: 'Alice' })
  const handler = createCommitHandler({ writer, indexer: dev.url, game: GAME, authenticate: () => PLAYER })
  let isOffline = false
  const studio = createServer((request, response) =>
    isOffline ? request.socket.destroy() : handler(request, response),
  )
  await once(studio.listen(0, '127.0.0.1'), 'listening')
  const commitUrl = `http://127.0.0.1:${(studio.address() as AddressInfo).port}`
  const api = new Metasave(dev.url)
  const saves = new SavedGames(api, {
    game: GAME,
    player: PLAYER,
    commitUrl,
    storage: fileStorage(`${folder}/device`),
  })
  try {
    await play(saves, () => (isOffline = true), api)
  } finally {
    saves.close()
    studio.close().closeAllConnections()
    await writer.close()
    await dev.close()
    await made.drop()
  }
}
