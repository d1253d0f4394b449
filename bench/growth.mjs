import { join } from 'node:path'
import { ChainBuilder, playerKey } from '../test/support/chain-builder.mjs'
import { backfillOurs } from './backfill.mjs'
import { launchNode } from './processes.mjs'

const BASE = { blocks: 1000, players: 5000 }
const KEYS = ['xp', 'gil', 'level', 'kills', 'zone', 'quest']

/** Like `busy`: 50 calls a block over 20 games, a quarter of them to worlds, each player in three games. */
export function buildBusyChain(file, { blocks, players }) {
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
  return chain.save()
}

async function backfillOf(bench, size, runs) {
  const node = await launchNode(buildBusyChain(join(bench.scratch, 'grown.jsonl.gz'), size))
  const result = await backfillOurs(bench, node, runs)
  await Promise.all([node.stop(), bench.postgres.dropDatabase(result.database)])
  return result
}

export async function growth(bench) {
  const base = await backfillOf(bench, BASE)
  bench.note(
    'A chain of 1,000 blocks and 5,000 players',
    `${base.seconds.toFixed(1)} s in ${Math.round(base.peakMb)} MB`,
  )
  const sizes = {
    'Ten times as long': { ...BASE, blocks: 10 * BASE.blocks },
    'Ten times the players': { ...BASE, players: 10 * BASE.players },
  }
  for (const [name, size] of Object.entries(sizes)) {
    const grown = await backfillOf(bench, size, 1)
    bench.bound(`${name}, time`, '×', grown.seconds / base.seconds, 11)
    bench.bound(`${name}, memory`, '×', grown.peakMb / base.peakMb, 1.5)
  }
}
