import { backfillOurs } from './backfill.mjs'
import { chainFile } from './chains/cache.mjs'
import { launchNode } from './node.mjs'

async function backfillOf(bench, chain, runs) {
  const node = await launchNode(await chainFile(chain))
  const result = await backfillOurs(bench, node, runs)
  await Promise.all([node.stop(), bench.postgres.dropDatabase(result.database)])
  return result
}

export async function growth(bench) {
  const base = await backfillOf(bench, 'growth-base')
  bench.note(
    'A chain of 1,000 blocks and 5,000 players',
    `${base.seconds.toFixed(1)} s in ${Math.round(base.peakMb)} MB`,
  )
  for (const [name, chain] of [
    ['Ten times as long', 'growth-long'],
    ['Ten times the players', 'growth-wide'],
  ]) {
    const grown = await backfillOf(bench, chain, 1)
    bench.bound(`${name}, time`, '×', grown.seconds / base.seconds, 11)
    bench.bound(`${name}, memory`, '×', grown.peakMb / base.peakMb, 1.5)
  }
}
