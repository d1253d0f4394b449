import { ChainBuilder, playerKey } from '../../test/support/chain-builder.mjs'

export const CHAINS = {
  'growth-base': { blocks: 1000, players: 5000 },
  'growth-long': { blocks: 10_000, players: 5000 },
  'growth-wide': { blocks: 1000, players: 50_000 },
}

const KEYS = ['xp', 'gil', 'level', 'kills', 'zone', 'quest']

/** Like `busy`: 50 calls a block over 20 games, a quarter of them to worlds, each player in three games. */
export function build(file, { blocks, players }) {
  const chain = new ChainBuilder(file)
  let state = 1
  const below = (bound) => (state = (state * 48271) % 2147483647) % bound
  const write = () => {
    const [player, key] = [below(players), below(KEYS.length)]
    const value = key < 4 ? below(100_000) : `somewhere far ${below(100_000)}`
    return {
      game: 2 + ((player + below(3)) % 20),
      player: below(4) ? playerKey(player) : undefined,
      key: KEYS[key],
      value,
    }
  }
  chain.finalBlocks(blocks, () => Array.from({ length: 50 }, write))
  chain.save()
}
