import { expect, it } from 'vitest'
import type { Chain } from '../../src/chain/chain'
import { NodeRefusal } from '../../src/chain/errors'
import { Playhead } from '../../src/chain/recording/playhead'
import { rpcMethods, type RpcMethods } from '../../src/chain/recording/rpc-methods'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import { useQuickClock } from '../support/quick-clock'
import { backfill, captureLog, chainOf, nodeOf, trueBlocks } from './following'

/** More than a block that is not on the best chain is asked for. */
const MISSES = 6

it('waits for a block that a gateway has announced and one of the nodes behind it still lacks', async () => {
  useQuickClock()
  const { recording } = await nodeOf('release-2022')
  const { height, hash } = recording.block(recording.tip.height - 3)
  const truth = rpcMethods(new Playhead(recording), () => true)
  const lacking = () => {
    throw new NodeRefusal(4003, `Client error: UnknownBlock: Header was not found in the database: ${hash}`, '')
  }
  captureLog()

  /** The first calls of `method` that name `subject` reach the node that lags. */
  async function through(method: string, subject: unknown, lagging: RpcMethods[string]): Promise<Chain> {
    let misses = 0
    const answer = (...params: unknown[]) =>
      (params.flat().includes(subject) && misses++ < MISSES ? lagging : truth[method])(...params)
    return chainOf({ rpc: [(await nodeOf(recording, { methods: { [method]: answer } })).httpUrl] })
  }
  const blocksOf = (chain: Chain) => backfill(chain, height - 1, height + 1)
  const noHashes = (heights: number | number[]) => (Array.isArray(heights) ? heights.map(() => null) : null)

  const read = await Promise.all([
    through('chain_getBlockHash', height, noHashes).then((chain) => chain.hashAt(height)),
    through('chain_getBlockHash', height, noHashes).then(blocksOf),
    through('state_getStorage', hash, lacking).then(blocksOf),
    through('state_queryStorageAt', hash, lacking).then((chain) =>
      blocksOf(chain).then(() => chain.storage([EVENTS_KEY, EVENTS_KEY], hash)),
    ),
  ])
  const blocks = trueBlocks(recording, height - 1, height + 1)
  expect(read).toEqual([hash, blocks, blocks, [blocks[1].events, blocks[1].events]])
})
