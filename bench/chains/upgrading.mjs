import { ChainBuilder, playerKey } from '../../test/support/chain-builder.mjs'

export const SIZES = [20_000, 200_000]
export const JOINING_IN_A_BLOCK = 1000
export const [WARM_UP, PLAIN, UPGRADES] = [10, 20, 20]

export const CHAINS = Object.fromEntries(SIZES.map((players) => [`upgrading-${players}`, { players }]))

/** The players join, and then each block has 50 calls. The last ones each also bring a new runtime. */
export function build(file, { players }) {
  const chain = new ChainBuilder(file)
  const write = (player, more) => ({
    game: 1,
    player: playerKey(player),
    key: 'zone',
    value: `far away ${chain.tip.height}`.repeat(3),
    ...more,
  })
  chain.finalBlocks(players / JOINING_IN_A_BLOCK, (height) =>
    Array.from({ length: JOINING_IN_A_BLOCK }, (_, n) =>
      write((height - 1) * JOINING_IN_A_BLOCK + n, { isHidden: true }),
    ),
  )
  for (let block = 1; block <= WARM_UP + PLAIN + UPGRADES; block++) {
    const calls = Array.from({ length: 50 }, (_, n) => write(((block * 50 + n) * 7919) % players))
    chain.block(calls, { finalized: chain.tip.height + 1, keepsState: false, upgrade: block >= WARM_UP + PLAIN })
  }
  chain.save()
}
