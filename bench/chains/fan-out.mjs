import { ChainBuilder, playerKey } from '../../test/support/chain-builder.mjs'

export const SUBSCRIBERS = 10_000
export const WARM_UP = 3
/** With far fewer, the 99th percentile is just the worst block. */
export const MEASURED = 100
/** As in `busy`. */
export const PLAYERS_IN_A_BLOCK = 50
export const PLAYERS_IN_A_CROWD = 1000

export const CHAINS = Object.fromEntries(
  [PLAYERS_IN_A_BLOCK, PLAYERS_IN_A_CROWD].map((players) => [`fan-out-${players}`, { players }]),
)

/** Each block changes the world once, and the saves of `players` players. All are final at once, so nothing else is sent. */
export function build(file, { players }) {
  const chain = new ChainBuilder(file)
  const savesAt = (height) =>
    Array.from({ length: players }, (_, index) => ({
      game: 1,
      player: playerKey((height * players + index) % SUBSCRIBERS),
      key: 'xp',
      value: height,
    }))
  chain.finalBlocks(WARM_UP + MEASURED, (height) => [{ game: 1, key: 'Kills', add: 1 }, ...savesAt(height)])
  chain.save()
}
