import { afterAll, beforeAll, expect, test } from 'vitest'
import { selectionOf } from '../../../src/processor/selection'
import { decodeRecording } from '../../decode/recorded'
import { expectSame, subsquidsBlocks, type Processor } from '../../processor/differential'
import { startTestNode, type TestNode } from '../../support/node'

export function recordingSuite(file: string, processors: Record<string, () => Processor>): void {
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
}
