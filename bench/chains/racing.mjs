import { ChainBuilder, playerKey } from '../../test/support/chain-builder.mjs'

export const SIZES = [2000, 200_000]
export const JOINING_IN_A_BLOCK = 250
/** After the players have joined: plain blocks, the one that publishes a manifest, and blocks that each change it. */
export const [WARM_UP, PLAIN, CHANGING] = [10, 20, 20]

export const CHAINS = Object.fromEntries(SIZES.map((players) => [`racing-${players}`, { players }]))

function manifestWrite(lapType) {
  const keys = [
    { scope: 'PLAYER', key: 'lap', type: lapType, better: 'LOWER' },
    { scope: 'PLAYER', key: 'level', type: 'u8' },
  ]
  return { game: 1, route: 'Internal', key: '$manifest', value: JSON.stringify({ format: 1, keys }) }
}

/** Each player has a lap of 50 to 150 s, as an f64 with all its digits, and one of five levels. */
export function build(file, { players }) {
  const chain = new ChainBuilder(file)
  let state = 1
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647
  const write = (player, key, value) => ({ game: 1, player: playerKey(player), key, value })
  const lap = (player) => write(player, 'lap', Buffer.from(Float64Array.of(50 + 100 * random()).buffer))
  const level = (player) => write(player, 'level', Buffer.of(1 + (player % 5)))
  const laps = () => Array.from({ length: 50 }, () => lap(Math.floor(random() * players)))

  chain.finalBlocks(players / JOINING_IN_A_BLOCK, (height) =>
    Array.from({ length: JOINING_IN_A_BLOCK }, (_, n) => (height - 1) * JOINING_IN_A_BLOCK + n).flatMap((player) => [
      lap(player),
      level(player),
    ]),
  )
  chain.finalBlocks(WARM_UP + PLAIN, laps)
  let changes = 0
  chain.finalBlocks(1 + CHANGING, () => [...laps(), manifestWrite(changes++ % 2 ? 'u64' : 'f64')])
  chain.save()
}
