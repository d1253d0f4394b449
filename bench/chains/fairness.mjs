// What heavy readers meet: many small saves, a few large ones, and some blocks to catch up on.
import { createHash } from 'node:crypto'
import { saveEnvelope as envelope } from 'metasave-indexer/client'
import { ChainBuilder, playerKey } from '../../test/support/chain-builder.mjs'

export const PLAYERS = 20_000
const KEYS = 5
export const SAVED_GAMES = 20
const SAVED_GAME_BYTES = 1_000_000
/** What those who resume have missed: each block changes the world and 100 players. */
export const MISSED_BLOCKS = 20

export const CHAINS = { fairness: {} }

function savedGameOf(index) {
  const blob = createHash('shake256', { outputLength: SAVED_GAME_BYTES }).update(String(index)).digest()
  const head = envelope.encodeHead({
    ...{ version: '0'.repeat(32), parent: null, description: '', playedMs: 0, progress: 0, savedAt: 0 },
    ...{ blobSize: blob.length, blobSha256: createHash('sha256').update(blob).digest('hex') },
    ...{ coverSize: 0, coverSha256: null },
  })
  const owner = { isHidden: true, game: 8, player: playerKey(index) }
  return [
    { ...owner, key: envelope.blobKey('main'), value: blob },
    { ...owner, key: envelope.headKey('main'), value: Buffer.from(head) },
  ]
}

export function build(file) {
  const chain = new ChainBuilder(file)
  const entry = (player, key, value) => ({ game: 7, player: playerKey(player), key: `k${key}`, value })
  chain.finalBlocks(1, () => [
    ...Array.from({ length: PLAYERS * KEYS }, (_, index) => ({
      ...entry(index % PLAYERS, Math.floor(index / PLAYERS), 'x'),
      isHidden: true,
    })),
    ...Array.from({ length: SAVED_GAMES }, (_, index) => savedGameOf(index)).flat(),
  ])
  chain.finalBlocks(MISSED_BLOCKS, (height) => [
    { game: 7, key: 'Kills', value: height },
    ...Array.from({ length: 100 }, (_, index) => entry((height - 2) * 100 + index, 0, height)),
  ])
  chain.save()
}
