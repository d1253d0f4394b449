import fc from 'fast-check'
import { expect, it } from 'vitest'
import type { Heads } from '../../src/chain/chain'
import { sameHeads } from '../../src/chain/same-heads'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import type { TestNode } from '../support/node'
import { backfill, captureLog, chainOf, nodeOf, trueBlocks } from './following'

const SEEDS = Array.from(
  { length: Number(process.env.SEEDS ?? 2) },
  (_, index) => Number(process.env.SEED ?? 1) + index,
)

const FAULTS: ((node: TestNode) => unknown)[] = [
  (node) => node.drop(),
  (node) => (node.faults.throttle = 1),
  (node) => (node.faults.mute = !node.faults.mute),
  (node) => (node.faults.latency = node.faults.latency ? 0 : 10),
  (node) => (node.faults.maxResponse = 30_000),
  (node) => (node.faults.maxBatch = 9),
]

it.each(SEEDS)('reads only the truth from three nodes that fork, lag and fail, with seed %i', async (seed) => {
  const nodes = await Promise.all([0, 1, 2].map(() => nodeOf('random', { from: 100 })))
  const { recording } = nodes[0]
  captureLog()
  const chain = await chainOf({ rpc: [nodes[0].url, nodes[1].httpUrl, nodes[2].url], timeout: 0.5, pollInterval: 0.02 })

  const follow = async () => {
    let heads: Heads | undefined
    for (let next = 0; next <= recording.tip.height; next = heads.finalized.height + 1) {
      const known = heads
      heads = (await chain.heads(known))!
      const { best, finalized } = heads
      expect(sameHeads(heads, known)).toBe(false)
      expect(finalized.height).toBeGreaterThanOrEqual(next - 1)
      expect(recording.ancestor(recording.block(best.hash), finalized.height)!.hash).toBe(finalized.hash)
      expect(await backfill(chain, next, finalized.height)).toEqual(trueBlocks(recording, next, finalized.height))
      expect(await chain.hashAt(finalized.height)).toBe(finalized.hash)
      // An orphan may be gone by now. Any other block must be there.
      if (!recording.block(best.hash).isCanonical) continue
      const events = recording.storage(best.hash, EVENTS_KEY)
      expect([(await chain.block(best.hash))?.events, await chain.storage([EVENTS_KEY], best.hash)]).toEqual([
        events,
        [events],
      ])
    }
  }
  const storm = async () => {
    for (const [which, steps, fault] of fc.sample(fc.noBias(fc.tuple(fc.nat(2), fc.nat(9), fc.nat(40))), {
      seed,
      numRuns: 150,
    })) {
      nodes[which].next(steps)
      FAULTS[fault]?.(nodes[which])
      await new Promise((resolve) => setTimeout(resolve, 5))
    }
    for (const node of nodes) {
      node.faults.mute = false
      node.next(Infinity)
      node.drop()
    }
  }
  await Promise.all([follow(), storm()])
})
