import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { packagePath } from '../../../src/package'
import { selectionOf } from '../../../src/processor/selection'
import { decodeRecording } from '../../decode/recorded'
import { everything, expectSame, PROCESSORS, subsquidsBlocks, type Processor } from '../../processor/differential'
import { startTestNode, type TestNode } from '../../support/node'

const upTo = (to: number) => ({
  [`every item and field, to block ${to}`]: () => everything().setBlockRange({ from: 0, to }),
})

// `busy` is compared whole through the stock squid's tables. Neither of the long ones changes in kind as it goes on.
const RECORDINGS: [string, Record<string, () => Processor>][] = [
  ['random', PROCESSORS],
  ['hidden', PROCESSORS],
  ['release-2021', PROCESSORS],
  ['release-2022', PROCESSORS],
  ['release-2023', PROCESSORS],
  ['large', { 'every item and field': everything }],
  ['busy', upTo(200)],
  ['quiet', upTo(2000)],
]

describe.each(RECORDINGS)('%s', (name, processors) => {
  const file = packagePath(`../shared/chains/${name}.jsonl.gz`)
  let node: TestNode
  let decoded: Awaited<ReturnType<typeof decodeRecording>>

  beforeAll(async () => {
    node = await startTestNode(file, { maxResponse: Infinity })
    decoded = await decodeRecording(file)
  }, 120_000)
  afterAll(async () => {
    await decoded.chain.close()
    await node.close()
  })

  test.each(Object.entries(processors))(
    "gives what Subsquid's RPC source gives: %s",
    async (_, create) => {
      const { chain, blocks } = decoded
      const ours = await selectionOf(create()).blocksOf(blocks, chain)
      expect(expectSame(ours, await subsquidsBlocks(create(), node.url), blocks, create())).toBeGreaterThan(0)
    },
    120_000,
  )
})
