import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import type { Block as ProcessorBlock } from '@subsquid/substrate-processor/lib/mapping'
import { beforeAll, expect, test, vi } from 'vitest'
import { openChain } from '../../../src/chain/open'
import type { Block } from '../../../src/decode/block'
import { Decoder } from '../../../src/decode/decoder'
import { log } from '../../../src/log'
import { selectionOf } from '../../../src/processor/selection'
import { ALL_FIELDS, everything, expectSame, subsquidsBlocks } from '../../processor/differential'
import { fixture, startTestNode } from '../../support/node'
import { filesIn, nodeFor, rawBlockOf, readMetadata, readSample, versionOf } from '../mainnet/samples'

const samples = filesIn('blocks')
  .map((file) => ({ file, ...readSample(file) }))
  .sort((one, other) => one.metadata.localeCompare(other.metadata) || one.height - other.height)
const isWhole = (sample: any) => sample.events && sample.extrinsics

beforeAll(() => void vi.spyOn(log, 'warn').mockImplementation(() => {}))

const EVENTS_KEY = '0x26aa394eea5630e07c48ae0c9558cef780d41e5e16056765bc8461851072c9d7'
const MULTIPLIER_KEY = '0x3f1467a096bcd71a5b6a0c8155e208103f2edf3bdf381debe331ab7446addfdc'
const VALIDATORS_KEY = '0xcec5070d609dd3497f72bde07fc96ba088dcde934c658227ee1dfafcd6e16903'

/** The samples hold no storage, so both sides are told of the same made-up validators and fee multiplier. */
const STORAGE: Record<string, string> = {
  [MULTIPLIER_KEY]: '0x00ca9a3b000000000000000000000000',
  [VALIDATORS_KEY]: `0x410a${Array.from({ length: 656 }, (_, place) => place.toString(16).padStart(64, '0')).join('')}`,
}

/** A node whose head is the sample, and whose other blocks are empty. */
function startNodeOf(sample: any) {
  const { height, hash, parentHash, header, extrinsics, events } = rawBlockOf(sample)
  const hashAt = (at: number) => (at === height ? hash : `0x${at.toString(16).padStart(64, '0')}`)
  const headerOf = (at: string) => {
    const number = at === hash ? height : Number(at)
    const roots = { stateRoot: parentHash, extrinsicsRoot: hash }
    return { ...header, ...roots, number: `0x${number.toString(16)}`, parentHash: hashAt(number - 1) }
  }
  const stored = (key: string, at: string) => (key === EVENTS_KEY && at === hash ? events : (STORAGE[key] ?? null))
  const metadata = readMetadata(sample.metadata)
  return startTestNode(fixture('release-2023'), {
    methods: {
      chain_getFinalizedHead: () => hash,
      chain_getBlockHash: (at = height) => hashAt(Number(at)),
      chain_getHeader: (at = hash) => headerOf(at),
      chain_getBlock: (at) => ({ block: { header: headerOf(at), extrinsics: at === hash ? extrinsics : [] } }),
      state_getRuntimeVersion: () => ({ ...versionOf(sample.metadata), specVersion: sample.specVersion }),
      state_getMetadata: () => metadata,
      state_getStorage: stored,
      state_getStorageAt: stored,
      state_queryStorageAt: (keys: string[], at) => [{ changes: keys.map((key) => [key, stored(key, at)]) }],
    },
  })
}

function allowForOldRuntimes(theirs: ProcessorBlock, ours: ProcessorBlock, { runtime }: Block): void {
  for (const extrinsic of theirs.extrinsics) {
    // Where the event's fields have no names, Subsquid takes the wrong one for the error.
    const args = extrinsic.events.at(-1)!.args
    if (!extrinsic.success && Array.isArray(args)) extrinsic.error = extrinsic.getCall().error = args[0]
    // We read a fee from how the balances moved. Subsquid calculates it, here from a multiplier that is a little off.
    const { fee } = ours.extrinsics[extrinsic.index]
    const isClose = Math.abs(Number(fee) / Number(extrinsic.fee) - 1) < 1e-6
    if (isClose && !runtime.hasEvent('TransactionPayment.TransactionFeePaid')) extrinsic.fee = fee
  }
}

test.each(samples.filter((sample) => sample.events))(
  "$file is what Subsquid's RPC source makes of it",
  async (sample) => {
    const only = { from: sample.height, to: sample.height }
    const create = isWhole(sample)
      ? () => everything().setBlockRange(only)
      : () => new SubstrateBatchProcessor().setFields({ event: ALL_FIELDS.event }).addEvent({}).setBlockRange(only)
    const node = await startNodeOf(sample)
    const chain = await openChain({ rpc: [node.httpUrl] })
    try {
      const blocks = await new Decoder(chain).decode([(await chain.block(rawBlockOf(sample).hash))!])
      const ours = await selectionOf(create()).blocksOf(blocks, chain)
      const theirs = await subsquidsBlocks(create(), node.httpUrl)
      allowForOldRuntimes(theirs[0], ours[0] as never, blocks[0])
      expect(expectSame(ours, theirs, blocks, create())).toBeGreaterThan(0)
    } finally {
      await chain.close()
      await node.close()
    }
  },
)

test('a general transaction, at which Subsquid stops, has its calls', async () => {
  const sample = readSample('polkadot-asset-hub-20494727.json')
  const { chain, decoder } = nodeFor(sample)
  const asking = new SubstrateBatchProcessor()
    .setFields({ extrinsic: ALL_FIELDS.extrinsic })
    .addCall({ extrinsic: true })
  const blocks = await selectionOf(asking).blocksOf(await decoder.decode([rawBlockOf(sample)]), chain)
  expect(blocks[0].extrinsics).toMatchObject([{ version: 5, hash: sample.expected.extrinsicHash }])
  expect(blocks[0].calls).toMatchObject([{ name: 'Utility.force_batch', args: { calls: [{ __kind: 'Staking' }] } }])
})
